"""Chain ladder, Mack, Merz-Wüthrich and the other benchmarks. Nothing here needs Stan."""
