"""Building blocks for compiled code. A kernel calls only kernels of its own package and of this one."""
