# So that a test that draws folds with no seed of its own has the same ones in every run.
set.seed(1)
