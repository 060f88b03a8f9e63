"""Location-specific individual risk (LSIR): at receptors, on transects and as contours."""
