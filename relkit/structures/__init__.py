"""Units joined into systems. All of them fail independently.

====================  ==========================================================
``blocks``            series, parallel and k-out-of-n
``standby``           spares that wait, cold or warm, behind a switch
``standby_tables``    such a group's life in numbers
``standby_formulas``  and in symbols
``densities``         densities as tables that can be convolved
``network``           any other structure, from its paths or from a graph
``graphs``            reads the user's graph
``decisions``         the decision diagram, by which each structure is evaluated
``mesh``              drops what lies on no path, and splits a graph at cut nodes
``ordering``          chooses the order in which to sweep each piece
``sweep``             builds a graph's diagram without listing its paths
``connection``        the states of that sweep
``distinct``          merges the equal ones
``minimal_sets``      the minimal paths and cuts, from the diagram
``importance``        how much each part matters, from the diagram
``polynomials``       the diagram's passes on symbols
``symbolic_mttf``     the mean life of a structure that has symbols in it
``redundancy``        the kinds of stage that a design can be made of
====================  ==========================================================
"""
