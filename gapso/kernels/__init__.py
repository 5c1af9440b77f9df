"""All compiled code. Kernels work in arrays handed to them and never allocate."""
