"""Reads a parts table as people keep it, and says how it was read.

``reader`` runs the steps, and ``notes`` gathers what each has to say.

=======================================  =============================================
``files``, ``decoding``, ``workbooks``   from the source to a grid of cells
``names``, ``header``, ``roles``         find the header, and what each column is for
``rows``                                 tells the parts from banners and totals
``numbers``, ``units``, ``columns``      read the cells, and convert them
``missions``                             gives each row its reliability
``stages``                               gathers the rows into stages
=======================================  =============================================
"""
