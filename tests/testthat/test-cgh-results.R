test_that(".seg and .cns files are exactly as their readers expect", {
  segments <- data.frame(
    sample = "a b", chromosome = c("chr10", "chr2"), start = c(1e5, 0), end = c(3e9, 1e6),
    probes = c(1e5, NA), mean = c(-1e-5, 0)
  )
  path <- withr::local_tempfile()
  withr::local_options(OutDec = ",", scipen = -9)
  expect_equal(readLines(write_seg(segments, path)), c(
    "ID\tchrom\tloc.start\tloc.end\tnum.mark\tseg.mean",
    "a b\tchr2\t1\t1000000\tNA\t0", "a b\tchr10\t100000\t3000000000\t100000\t-0.00001"
  ))
  expect_equal(readLines(write_cns(segments[1, ], path)), c(
    "chromosome\tstart\tend\tgene\tlog2\tprobes", "chr10\t99999\t3000000000\t-\t-0.00001\t100000"
  ))
})

test_that("segments survive a round trip, and never overlap", {
  probes <- transform(noisy_profile(samples = 2), start = 10 * start, end = 10 * end + 25)
  result <- segment_cgh(probes)
  expect_equal(result$segments$end[1:3], c(1009, 1609, 2525))
  expected <- transform(result$segments[1:6], mean = round(mean, 6))
  folder <- withr::local_tempdir()
  expect_equal(read_seg(write_seg(result, file.path(folder, "a.seg.gz"))), expected)
  path <- file.path(folder, "sample1.cns")
  expect_refusal(write_cns(result, path), "`sample`")
  expect_equal(read_seg(write_cns(result, path, "sample1")), expected[1:6, ])
})

test_that("other programs' .seg files are read", {
  lines <- c(
    "#type=CNV", "WARNING: something", "\"who\"\t\"Chr\"\t\"Start\"\t\"End\"\t\"ignore\"\t\"last\"",
    "\"007\"\t\"X\"\t1e+05\t200000\t1\t-0.5"
  )
  expect_equal(with_content(lines, read_seg), data.frame(
    sample = "007", chromosome = "X", start = 1e5, end = 2e5, probes = NA_integer_, mean = -0.5
  ))
  expect_refusal(with_content(c(lines, "a\t1\t5"), read_seg), "line 5")
})

test_that("no sample name corrupts a file", {
  names <- c("a\tb", "a_b", "a\nb", "#c", "\"d", "100%s {e}", "NA", "Zo\u00eb")
  result <- segment_cgh(as_cgh(matrix(0, 2, 8), 1, 1:2, samples = names))
  path <- withr::local_tempfile()
  expect_warning(write_seg(result, path), class = "fusedpath_warning")
  expect_equal(read_seg(path)$sample, c("a_b_1", "a_b", "a_b_2", "_c", "_d", names[6:8]))
})

test_that("a failed write leaves the old file whole", {
  folder <- withr::local_tempdir()
  path <- file.path(folder, "old.seg")
  writeLines("old", path)
  expect_refusal(write_seg(segment_cgh(as_cgh(1:2, 1, c(0.5, 1.5))), path), "in bases")
  expect_refusal(replace_file(path, stop("the disk is full")), "the disk is full")
  expect_refusal(write_seg(segment_cgh(noisy_profile()), file.path(path, "a")), "folder")
  expect_equal(readLines(path), "old")
  expect_equal(list.files(folder, all.files = TRUE, no.. = TRUE), "old.seg")
})

test_that("print() and summary() count the calls", {
  result <- segment_cgh(transform(noisy_profile(), sample = "%s {x}"))
  expect_output(print(result), "6 segments, with 1 gain and 1 loss.*%s [{]x[}] +chr1 +101 +160")
  expect_equal(summary(result)[2:7], data.frame(
    probes = 500, segments = 6, gains = 1, losses = 1, gained = 0.12, lost = 0.04
  ))
})

# The arguments of each call of the graphics primitive `name`, as the device recorded them.
drawn <- function(code, name) {
  withr::local_pdf(NULL)
  dev.control("enable")
  force(code)
  steps <- lapply(recordPlot()[[1]], function(step) as.list(step[[2]]))
  lapply(Filter(function(step) identical(step[[1]]$name, name), steps), `[`, -1)
}

test_that("plots draw each segment at its place, and the frequency of calls", {
  flat <- transform(noisy_profile(0 * two_events), sample = "flat")
  result <- segment_cgh(rbind(noisy_profile(), flat))
  lines <- drawn(plot(result, chromosome = "chr2"), "C_segments")[[1]]
  expect_equal(unname(lines[1:2]), list(c(251, 301, 321), result$segments$mean[4:6]))
  outlines <- drawn(plot(result, type = "frequency"), "C_polygon")
  expect_equal(lapply(outlines, function(outline) range(outline[[2]])), list(c(0, 50), c(-50, 0)))
  raw <- segment_cgh(noisy_profile(), raw = TRUE, baseline = 0)
  fit <- tail(drawn(plot(raw, chromosome = "chr1"), "C_plotXY"), 2)[[1]][[1]]
  expect_equal(approx(fit$x, fit$y, 1:250)$y, raw$probes$fused[1:250])
  expect_refusal(plot(result, chromosome = "{2}%"), "\"chr1\", \"chr2\"")
  empty <- suppressWarnings(segment_cgh(as_cgh(NA, 1, 1)))
  expect_length(drawn(plot(empty), "C_plot_window"), 1)
  expect_length(drawn(plot(empty, type = "frequency"), "C_plot_window"), 1)
})

test_that("cgh_design() aligns samples, fills gaps and chains each chromosome", {
  values <- cbind(b = c(1, NA, 3, NA, -30), a = c(4, 5, 6, NA, NA))
  probes <- as_cgh(values, c(1, 1, 1, 2, 2), c(1e5, 1e5, 2e5, 1, 2))
  expect_message(design <- cgh_design(probes), "2 missing values.*1 probe")
  expect_equal(design$x, rbind(
    b = c(`1:100000` = 1, `1:100000#1` = 2, `1:200000` = 3, `2:2` = -5), a = c(4, 5, 6, 0)
  ))
  expect_equal(as.data.frame(design$graph)$from, 1:2)
  smooth <- cgh_design(segment_cgh(noisy_profile(sd = 0, samples = 2)))
  expect_equal(unname(smooth$x[2, ]), two_events)
  expect_refusal(cgh_design(transform(probes, chromosome = sample)), "different probes")
})

test_that("a segmentation saved in format 1 still works", {
  saved <- readRDS(test_path("fixtures", "segmentation-format-1.rds"))
  expect_output(print(saved), "2 samples: 12 segments")
  expect_equal(summary(saved)$gained, c(0.12, 0.12))
  baseline <- rep(saved$samples$baseline, each = 500)
  expect_equal(fitted(saved), rep(saved$segments$mean, saved$segments$probes) + baseline)
  expect_equal(read_seg(write_seg(saved, withr::local_tempfile()))$end, saved$segments$end)
  expect_length(drawn(plot(saved), "C_segments")[[1]][[1]], 6)
  expect_equal(dim(cgh_design(saved)$x), c(2, 500))
})

test_that("a newer or edited segmentation is refused by every method", {
  result <- segment_cgh(noisy_profile())
  edits <- list(
    list(format = 3L), list(format = NULL), list(segments = NULL), list(probes = 1),
    list(settings = NULL), list(samples = list(sample = "other")),
    list(segments = list(call = "?")), list(segments = list(start = NA_real_)),
    list(probes = list(start = NA_real_)), list(samples = list(baseline = NA_real_))
  )
  write <- function(x) write_seg(x, withr::local_tempfile())
  for (edit in edits) {
    for (use in c(print, summary, plot, fitted, as.data.frame, cgh_design, write)) {
      expect_error(use(modifyList(result, edit)), class = "fusedpath_error")
    }
  }
  expect_refusal(print(modifyList(result, edits[[1]])), "format 3")
})

test_that("the installed script goes from a file to segments and a plot", {
  skip_on_cran()
  output <- file.path(withr::local_tempdir(), "100%d.seg")
  with_content(capture.output(write.csv(noisy_profile())), function(input) {
    script <- system.file("scripts", "segment.R", package = "fusedpath")
    arguments <- shQuote(c(script, input, output))
    expect_equal(system2(file.path(R.home("bin"), "Rscript"), arguments, stdout = FALSE), 0)
  })
  expect_equal(read_seg(output)$end, c(100, 160, 250, 300, 320, 500))
  expect_true(file.exists(sub("seg$", "pdf", output)))
})
