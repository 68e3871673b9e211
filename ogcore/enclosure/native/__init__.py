"""Native code for a Plan: record what the kernels do on its tapes, and let LLVM compile that. See docs/native.md."""
