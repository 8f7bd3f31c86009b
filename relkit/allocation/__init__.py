"""Choosing what to put in each stage.

=============  ===================================================================
``problem``    the model: parts, stages, limits and how the stages are connected
``design``     an answer to it
``methods``    the five works' own methods, which show their steps: chapters 3 to 6
``exact``      the engine behind ``allocate`` and ``frontier``: chapters 12 and 13
=============  ===================================================================
"""
