"""As a package, it stops its servers when its tests end. Each would idle on a tenth of a core."""
