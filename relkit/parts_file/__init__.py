"""Reads a parts table as people save it.

``reader`` runs the steps: ``files`` and ``workbooks`` turn the source into a grid of
cells, ``header`` finds the ``columns`` in it, ``numbers`` reads what is written in them,
and ``missions`` gives each row its reliability.
"""
