"""Small parts tables for tests. In their text, " / " separates the lines."""

import io

import openpyxl

import relkit as rk


def read(content, **options):
    data = content.replace(" / ", "\n").encode() if isinstance(content, str) else content
    return rk.read_parts(io.BytesIO(data), **options)


def only_parts(content, **options):
    """The one part of each stage."""
    return [part for stage in read(content, **options) for part in stage.parts]


def workbook(rows, prepare=lambda book: None):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    prepare(book)
    book.save(data)
    return data.getvalue()
