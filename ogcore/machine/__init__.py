"""The processor and the process: rounding mode, lanes, memory, clock and threads."""
