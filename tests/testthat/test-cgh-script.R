# The output of the installed script, with its exit `status`.
run_script <- function(...) {
  script <- system.file("scripts", "segment.R", package = "fusedpath")
  rscript <- file.path(R.home("bin"), "Rscript")
  text <- suppressWarnings(system2(rscript, shQuote(c(script, ...)), stdout = TRUE, stderr = TRUE))
  list(text = paste(text, collapse = "\n"), status = max(attr(text, "status"), 0))
}

test_that("the script takes options and several inputs, and writes calls and genes", {
  skip_on_cran()
  withr::local_dir(withr::local_tempdir())
  inputs <- c("=1+1.csv", "b, 100%s.csv")
  for (seed in 1:2) write.csv(noisy_profile(seed = seed)[2:5], inputs[seed], row.names = FALSE)
  writeLines("chr1\t110\t120\tMYC", "my,genes.bed")
  run <- run_script("--amplification=0.5", inputs, "--genes", "my,genes.bed", "out.seg")
  expect_equal(run$status, 0)
  expected <- segment_cgh(suppressMessages(read_cgh(inputs)), amplification = 0.5)$segments
  calls <- read.delim("out.calls.tsv", quote = "")
  expect_equal(unique(calls$sample), c("'=1+1", "b, 100%s"))
  expect_equal(calls[c("end", "call", "state")], expected[c("end", "call", "state")])
  expect_equal(calls$q, signif(expected$q, 3))
  expect_equal(read.delim("out.genes.tsv", quote = "")$state, rep("amplification", 2))

  before <- readLines(inputs[2])
  expect_match(run_script(inputs)$text, "holds other data")
  expect_equal(readLines(inputs[2]), before)
})

test_that("the script explains itself, and a wrong command line", {
  skip_on_cran()
  help <- run_script("--help")
  expect_equal(help$status, 0)
  for (name in c("sensitivity", "fdr", "min.change", "amplification", "deep.loss")) {
    default <- eval(formals(segment_cgh)[[name]])
    expect_match(help$text, sprintf("--%s N [^\n]*\\[%s\\]", name, default))
  }
  wrong <- run_script("--fdr", "low", "in.cnr", "out.seg")
  expect_equal(wrong$status, 2)
  expect_match(wrong$text, "--fdr needs a number")
  expect_match(run_script("--fast", "in.cnr", "out.seg")$text, "no option --fast")
})
