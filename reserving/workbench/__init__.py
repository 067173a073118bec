"""The workbench: a local page on which the actuary looks, chooses, fits and closes.

It is a front end, as the command line is. It holds no arithmetic, and every choice is saved in
the plain files that the command line reads.
"""
