"""Places in the order of a ranking: BSP, SPP and SP of Wu et al., and the adaptive default."""
