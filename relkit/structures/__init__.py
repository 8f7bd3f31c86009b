"""Units joined into systems. All of them fail independently.

====================  ==========================================================
``blocks``            series, parallel and k-out-of-n
``standby``           cold standby, in which lifetimes add
``network``           any other structure, from its paths or from a graph
``graphs``            reads the user's graph
``decisions``         the decision diagram, by which each structure is evaluated
``connection``        builds the diagram of a graph without listing its paths
``importance``        how much each part matters, from the diagram
``polynomials``       the diagram's passes on symbols
``symbolic_mttf``     the mean life of a structure that has symbols in it
``redundancy``        the kinds of stage that a design can be made of
====================  ==========================================================
"""
