"""Record how results were made, and make them again. Each part imports only those above it.

values      corrections, hashes, and values as plain data
kinds       the one table of what each kind of value does here
provenance  the record that a result carries
format      what a recipe is, and its text
replay      a recipe on one input
export      from a record to a recipe or a script
batch       a recipe on many inputs
"""
