"""Limits on input, far above real use, so that a wrong file is refused quickly and in little memory."""

FILE_BYTES = 32 * 2**20
YAML_BYTES = 2**20
YAML_DEPTH = 50
YAML_VALUES = 200_000  # with every alias written out
UNPACKED_WORKBOOK_BYTES = 128 * 2**20
TABLE_ROWS = 200_000
TABLE_COLUMNS = 256
NUMBER = 10**9  # sums of such numbers stay exact in a kernel's doubles
SWEEP_VARIANTS = 10_000
RUNS = 1_000_000
POPULATION = 100_000
