# The rules of single formats. A space stands for a tab.

test_that("a GATK header of any length names the sample", {
  contigs <- sprintf("@SQ SN:c%d LN:9000 UR:%s", 1:30000, strrep("x", 130))
  lines <- c("@HD VN:1.6", contigs, "@RG ID:G SM:T1", "CONTIG START END LINEAR_COPY_RATIO")
  expect_gt(sum(nchar(lines)), block_bytes)
  probes <- read_spaced(c(lines, "c1 1 9 4", "c1 10 19 -0.2"))
  expect_equal(probes[c("sample", "log2")], data.frame(sample = "T1", log2 = c(1, -Inf)))
})

test_that("Control-FREEC's -1 is missing, and a table like it is not taken for log2", {
  rows <- paste(1, 1:40, c(-1, -1, 0.5, rep(1.02, 37)))
  freec <- c("Chromosome Start Ratio MedianRatio CopyNumber", paste(rows, 1, 2))
  probes <- read_spaced(freec, name = "T1.bam_ratio.txt")
  expect_equal(head(probes[c(1, 5)], 3), data.frame(sample = "T1", log2 = c(NA, NA, -1)))
  expect_equal(read_spaced(freec, scale = "ratio")$log2, probes$log2)
  expect_refusal(read_spaced(c("Chromosome Start Ratio", rows)), "`scale`")
})

test_that("a tool's suffix is no part of the sample's name", {
  expect_equal(read_spaced(cgh_formats$ichor, name = "a.1.correctedDepth.txt")$sample[1], "a.1")
  expect_equal(read_spaced(cgh_formats$wisecondor, name = "a_bins.bed")$sample[1], "a")
})

test_that("a GEO table takes its positions from a map, and its scale is not guessed", {
  lines <- c(
    "!Sample_title a b", "!series_matrix_table_begin", "ID_REF GSM1 GSM2", "7 0.1 -0.2",
    "8 -0.3 0.4", "!series_matrix_table_end"
  )
  map <- data.frame(ID = 8:7, Chr = 1, Position = 1:2)
  expect_refusal(read_spaced(lines), "`map`")
  expect_equal(read_spaced(lines, map = map)[c("sample", "log2")], data.frame(
    sample = rep(c("GSM1", "GSM2"), each = 2), log2 = c(-0.3, 0.1, 0.4, -0.2)
  ))
  renamed <- sub("ID_REF", "key", lines)
  expect_equal(nrow(read_spaced(renamed, map = map, columns = c(probe = "key"))), 4)
  described <- c("#VALUE = log10 ratio", "ID_REF VALUE", "7 -1")
  expect_refusal(read_spaced(described, map = map), "`scale`")
  expect_equal(read_spaced(described, map = map, scale = "log10")$log2, -log2(10))
})

test_that("chromosome or position 0 is unmapped only on Illumina's arrays", {
  rows <- c("a 1 5 -0.1", "b 0 9 0.1", "c 1 0 -1.5")
  for (level in c("s.LogRRatio", "LogRRatio")) {
    expect_equal(read_spaced(c(paste("Name Chr Position", level), rows))$start, 5)
  }
  expect_equal(read_spaced(c("Name Chr Position s", rows))$start, c(9, 0, 5))
})

test_that("each track of a bedGraph is a sample", {
  lines <- c(
    "track type=bedGraph name=\"my tumour\" color=0,0,9", "chr1 0 9 -0.8",
    "track type=bedGraph name=normal color=9,0,0", "chr1 0 9 0.1"
  )
  expected <- data.frame(sample = c("my tumour", "normal"), log2 = c(-0.8, 0.1))
  expect_equal(read_content(lines)[c(1, 5)], expected)
  expect_equal(read_content(lines, samples = "normal")$log2, 0.1)
  expect_refusal(read_content(sub("name=normal", "", lines)), "line 3 has a further track")
})

test_that("an IGV file counts from 1 if it says so, or if its bins do", {
  header <- "Chromosome Start End Feature s"
  expect_equal(read_spaced(c("#type=CNV", "#coords=1", header, "1 101 200 a -1"))$start, 101)
  expect_equal(read_spaced(c(header, "1 1 100 a -1", "1 101 200 b 1"))$start, c(1, 101))
  expect_equal(read_spaced(c(header, "1 0 100 a -1", "1 100 200 b 1"))$start, c(1, 101))
})

test_that("CNVkit's depths are refused, and its empty bins kept", {
  header <- "chromosome start end gene depth log2"
  coverage <- c(header, "1 0 9 - 111.4 6.8", "1 9 19 - 0.7 -0.5", "1 19 29 - 104 6.7")
  expect_refusal(read_spaced(coverage), "depths, not ratios")
  expect_equal(read_spaced(coverage, columns = c(log2 = "log2"))$start, c(1, 10, 20))
  expect_refusal(read_spaced(c(paste(header, "spread"), "1 0 9 - 90 -0.1 0.2")), "depths")
  expect_equal(read_spaced(c(header, "1 0 9 - 90 -0.1"))$log2, -0.1)
  bins <- read_spaced(c("chromosome start end gene log2 weight", "1 0 9 A,B -1 1", "1 9 19  NA NA"))
  expect_equal(bins[5:7], data.frame(log2 = c(-1, NA), weight = c(1, 0), gene = c("A,B", NA)))
})

test_that("of several columns that could be the values, none is guessed", {
  rows <- c("1 1 -0.3 -0.1", "1 2 0.3 0.1")
  for (names in c("log2 log2_corrected", "value normalised", "logR log2")) {
    expect_refusal(read_spaced(c(paste("chr pos", names), rows)), "`columns = c(log2 =")
  }
  expect_refusal(read_spaced(c("chr pos a.logR a.smooth", rows)), "`samples`")
  expect_equal(read_spaced(c("chr pos log2 residue", rows))$log2, c(-0.3, 0.3))
  expect_equal(read_spaced(c("chr pos a b", rows), columns = c(log2 = "b"))$log2, c(-0.1, 0.1))
})

test_that("a file past the limit on rows is refused before it is parsed", {
  withr::local_options(fusedpath.max.rows = 7)
  expect_equal(nrow(read_content(cgh_formats$cnr)), 6)
  for (open in c(file, gzfile, bzfile)) {
    expect_refusal(read_content(c(cgh_formats$cnr, "bad"), open = open), "over 7 rows")
  }
})

test_that("too little memory is a fusedpath_error, found early or late", {
  expect_refusal(reading("a", raw(2^50)), "memory ran out")
  skip_on_cran()
  skip_on_os("windows")
  with_content(c("chr,pos,a", rep(strrep("1,1,-1\n", 1000), 3000)), open = gzfile, function(path) {
    code <- "tryCatch(fusedpath::read_cgh(commandArgs(TRUE)), fusedpath_error = print)"
    said <- system2(
      file.path(R.home("bin"), "Rscript"), shQuote(c("-e", code, path)),
      stdout = TRUE, env = "R_MAX_VSIZE=200M"
    )
    expect_match(said, "memory that is free")
  })
})

test_that("bzip2 of several streams is read, and damage inside one is found", {
  pack <- function(lines) memCompress(text_bytes(lines), "bzip2")
  streams <- c(pack(cgh_formats$cnr[1:4]), pack(cgh_formats$cnr[5:7]))
  expect_identical(read_content(streams), read_content(cgh_formats$cnr))
  expect_refusal(read_content(replace(streams, length(streams) - 30, as.raw(0x55))), "damaged")
})
