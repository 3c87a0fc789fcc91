# write_seg() and write_cns(), and reading back what they wrote.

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
    "chromosome\tstart\tend\tgene\tlog2\tprobes\tweight",
    "chr10\t99999\t3000000000\t-\t-0.00001\t100000\t100000"
  ))
})

test_that("segments survive a round trip, and never overlap", {
  probes <- transform(noisy_profile(samples = 2), start = 10 * start, end = 10 * end + 25)
  result <- segment_cgh(probes)
  expect_equal(result$segments$end[1:3], c(1009, 1609, 2525))
  expected <- transform(result$segments[1:6], mean = round(mean, 6))
  class(expected) <- c("cgh_segments", "data.frame")
  folder <- withr::local_tempdir()
  expect_equal(read_seg(write_seg(result, file.path(folder, "a.seg.gz"))), expected)
  path <- file.path(folder, "sample1.cns")
  expect_refusal(write_cns(result, path), "`sample`")
  expect_message(back <- read_seg(write_cns(result, path, "sample1")), "0-based")
  expect_equal(back, expected[1:6, ])
})

test_that(".cns has the genes and total weight of each segment's probes", {
  probes <- transform(noisy_profile(), weight = 0.5, gene = "Antitarget")
  probes$gene[c(120:122, 260)] <- c("B", "B,A", NA, "=C")
  probes$log2[130] <- NA
  path <- withr::local_tempfile()
  expect_message(write_cns(segment_cgh(probes), path), "apostrophe")
  written <- read.delim(path)
  expect_equal(written$gene, c("-", "B,A", "-", "'=C", "-", "-"))
  expect_equal(written$weight, c(100, 59, 90, 50, 20, 180) / 2)
})

one_segment_each <- function(samples, chromosome = "1") {
  data.frame(sample = samples, chromosome, start = 1, end = 9, probes = 2, mean = 1.5)
}

test_that("a name that looks like a formula is guarded, and read back as it was", {
  names <- c("=1+1", "+a", "-b", "@c", "'=d", "'e", "f-g", "-")
  path <- withr::local_tempfile()
  said <- capture_messages(write_seg(one_segment_each(names, "=x"), path))
  expect_match(said, "apostrophe before")
  expect_equal(read.delim(path)$ID, c(paste0("'", names[1:5]), names[6:8]))
  expect_equal(read_seg(path)$sample, names)
  expect_equal(unique(read_seg(path)$chromosome), "=x")
})

test_that("a .seg file opens whole, whatever its samples are called", {
  names <- c("=1+1", "@SQ", "Total", "track name=a", "!Sample_a", "Mean", "0.5", "ID", "a,b;c")
  header <- "ID\tchrom\tloc.start\tloc.end\tnum.mark\tseg.mean"
  for (samples in list(names, "Total", c("a", "Sum", "Sum"), character())) {
    lines <- c(header, sprintf("%s\t1\t1\t9\t2\t1.5", samples))
    expect_equal(with_content(lines, read_seg)$sample, samples)
  }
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
