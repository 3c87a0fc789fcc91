skip_if_not_installed("SummarizedExperiment")

places <- GenomicRanges::GRanges(c("chr10:1-9", "chr2:21-29", "chr2:11-19"))
ratios <- cbind(a = c(0.5, -0.25, NA), b = c(-1, 0, 1))
from_matrix <- function(values, ...) {
  as_cgh(values, c("chr10", "chr2", "chr2"), c(1, 21, 11), end = c(9, 29, 19), ...)
}
with_columns <- function(...) GenomicRanges::`mcols<-`(places, value = data.frame(...))

test_that("a GRanges gives its samples, weights and genes", {
  expect_equal(as_cgh(with_columns(ratios, gc = 0.4, name = "p")), from_matrix(ratios))
  bins <- with_columns(log2 = ratios[, 1], other = -1, weight = 1:3, gene = c("A", NA, "B"))
  expected <- from_matrix(ratios[, 1], weights = 1:3, samples = "t")
  expect_equal(as_cgh(bins, samples = "t"), cbind(expected, gene = c("B", NA, "A")))
  long <- with_columns(score = -1, sample = c("x", "y", "y"))
  expect_equal(segment_cgh(long)$probes$sample, c("x", "y", "y"))
})

test_that("columns that may not be log2 ratios must be named", {
  counted <- with_columns(ratios, tally = 7:9)
  expect_refusal(as_cgh(counted), "`assay`")
  expect_equal(as_cgh(counted, assay = c("a", "b")), from_matrix(ratios))
  expect_refusal(as_cgh(with_columns(log2 = -1, log2_smooth = -2:0)), "`assay`")
  expect_refusal(as_cgh(places), "`assay`")
  expect_refusal(as_cgh(counted, 1, 1:3), "its own ranges")
})

test_that("a RangedSummarizedExperiment gives the assay of log ratios", {
  experiment <- function(...) {
    SummarizedExperiment::SummarizedExperiment(list(...), rowRanges = places)
  }
  expect_equal(as_cgh(experiment(ratios)), from_matrix(ratios))
  expect_equal(as_cgh(experiment(counts = ratios + 9, logR = ratios)), from_matrix(ratios))
  two <- experiment(raw = ratios + 1, corrected = ratios)
  expect_refusal(as_cgh(two), "`assay`")
  expect_equal(as_cgh(two, assay = "corrected"), from_matrix(ratios))
  expect_refusal(as_cgh(experiment(counts = ratios + 9)), "`assay`")
})
