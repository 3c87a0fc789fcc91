# segment_cgh() against DNAcopy's circular binary segmentation (CBS). From the project's root:
#
#   R_LIBS=build/library Rscript bench/cgh.R [accuracy] [speed] [power] [calls] [exons] [memory]
#
# Set CGH_NORMALS to the path of data/CGH.rda from the package cghFLasso to add its normal arrays.

source("inst/scripts/workload.R")
source("bench/cgh-profiles.R")
source("bench/cgh-genomes.R")

# nolint start: object_usage_linter. lintr does not follow source().

segments_of <- function(...) suppressMessages(segment_cgh(...))$segments

# Each method gives a list with the last probe of every segment of each column of `log2`.
cbs <- function(...) {
  function(log2, chromosome) {
    data <- DNAcopy::smooth.CNA(DNAcopy::CNA(log2, chromosome, seq_along(chromosome)))
    found <- DNAcopy::segment(data, verbose = 0, ...)$output
    split(found$loc.end, factor(found$ID, unique(found$ID)))
  }
}

methods <- list(
  fusedpath = function(log2, chromosome) {
    probes <- as_cgh(log2, chromosome, seq_along(chromosome))
    found <- segments_of(probes, control = fusedlasso.control(threads = 1))
    split(found$end, factor(found$sample, unique(found$sample)))
  },
  CBS = cbs(),
  `CBS, sdundo` = cbs(undo.splits = "sdundo", undo.SD = 1)
)

# The F1 and the CPU seconds of each method, on `count` profiles of `size` probes.
compare <- function(noise, count, size, chromosomes = 1) {
  set.seed(2010)
  levels <- replicate(count, true_levels(size))
  log2 <- levels + replicate(count, noises[[noise]](size))
  truth <- apply(levels, 2, function(level) which(diff(level) != 0), simplify = FALSE)
  chromosome <- rep(seq_len(chromosomes), each = size / chromosomes)
  vapply(methods, function(method) {
    ends <- NULL
    time <- seconds(function() ends <<- method(log2, chromosome))
    found <- lapply(ends, setdiff, seq_len(chromosomes) * size / chromosomes)
    c(f1 = breakpoint_f1(found, truth), time = time)
  }, c(f1 = 0, time = 0))
}

for_each_noise <- function(measure, kinds = names(noises)) {
  rows <- do.call(rbind, lapply(kinds, measure))
  print_table(data.frame(Noise = kinds, rows, check.names = FALSE))
}

accuracy <- function() {
  cat("Breakpoint F1 on 100 profiles of 2,000 probes\n\n")
  for_each_noise(function(noise) compare(noise, 100, 2000)["f1", ])
}

speed <- function(kinds = names(noises)) {
  methods$fusedpath(rnorm(100), rep(1, 100)) # Loads data.table.
  cat("CPU seconds, and F1, on 100,000 probes in 20 chromosomes\n\n")
  for_each_noise(function(noise) {
    result <- compare(noise, 1, 1e5, chromosomes = 20)
    time <- result["time", ]
    c(time,
      `Times faster` = min(time[-1]) / time[[1]],
      F1 = result[["f1", 1]], `Best CBS F1` = max(result["f1", -1])
    )
  }, kinds)
}

# Each caller gives -1, 0 or 1 for every element of `log2`.
callers <- list(
  function(log2, chromosome, position) {
    found <- segments_of(as_cgh(log2, chromosome, position))
    rep((found$call == "gain") - (found$call == "loss"), found$probes)
  },
  CBS = function(log2, chromosome, position) {
    data <- DNAcopy::smooth.CNA(DNAcopy::CNA(log2, chromosome, position))
    found <- DNAcopy::segment(data, verbose = 0)$output
    rep((found$seg.mean > 0.2) - (found$seg.mean < -0.25), found$num.mark)
  }
)

power <- function(count = 25, seed = 7300) {
  kinds <- genome_noises()[c("normal", "heavy", "wavy", "rippled", "drifting")]
  cases <- expand.grid(Altered = c(10, 40, 70), Noise = names(kinds), stringsAsFactors = FALSE)
  score_layout <- function(layout) {
    chromosome <- genome_layout(layout$size)
    scores <- Map(function(noise, percent) {
      set.seed(seed + percent)
      draw <- function(index) tumour_genome(chromosome, layout$broad(chromosome, percent / 100))
      genomes <- lapply(seq_len(count), draw)
      truth <- function(field) sapply(genomes, `[[`, field)
      log2 <- truth("level") + replicate(count, kinds[[noise]](chromosome))
      position <- layout$positions(chromosome)
      unlist(lapply(callers, function(caller) {
        call_scores(caller(log2, chromosome, position), truth("level"), truth("kind"))
      }))
    }, cases$Noise, cases$Altered, USE.NAMES = FALSE)
    do.call(rbind, scores)
  }
  scores <- lapply(layouts, score_layout)
  scores$`layouts, averaged` <- Reduce(`+`, scores) / length(scores)
  for (name in names(scores)) {
    cat("Percent of probes, in", count, "genomes with altered", name, "\n\n")
    print_table(data.frame(cases[2:1], round(scores[[name]], 2), check.names = FALSE))
  }
}

# With no true change every call is false, so the FDR is the share of samples with any call.
calls <- function(count = 500, size = 2500, seed = 7301) {
  cat("Share of", count, "pure-noise genomes of", size, "probes with any call\n\n")
  chromosome <- genome_layout(size)
  kinds <- genome_noises()
  for_each_noise(function(noise) {
    set.seed(seed)
    draw <- function(count) {
      as_cgh(replicate(count, kinds[[noise]](chromosome)), chromosome, seq_along(chromosome))
    }
    probes <- draw(count)
    share <- function(...) {
      found <- segments_of(probes, ...)
      length(unique(found$sample[found$call != "neutral"])) / count
    }
    c(
      `FDR 0.01` = share(fdr = 0.01), `FDR 0.05` = share(), `FDR 0.2` = share(fdr = 0.2),
      `FDR 0.05, 10 normal arrays` = share(reference = draw(10))
    )
  }, names(kinds))
}

# Panels of genes with 12 exons, with noise scaled to an SD of 1/8. In each, one gene loses a copy
# of two exons.
exons <- function(count = 200, seed = 7302) {
  cat("Share of", count, "panels with the loss found, and with another gene called\n\n")
  kinds <- genome_noises()
  for_each_noise(function(noise) {
    unlist(lapply(c(`44 genes` = 44, `440 genes` = 440), function(genes) {
      set.seed(seed)
      gene <- rep(seq_len(genes), each = 12)
      chromosome <- ceiling(22 * gene / genes)
      log2 <- replicate(count, kinds[[noise]](chromosome))
      lost <- sample(genes, count, TRUE)
      first <- 12 * (lost - 1) + sample(11, count, TRUE)
      level <- outer(seq_along(gene), first, function(row, first) -((row - first) %in% 0:1))
      probes <- as_cgh(level + log2 / sd(log2) / 8, chromosome, 5e6 * gene + 1:12 * 2000)
      found <- suppressMessages(cgh_genes(segment_cgh(cbind(probes, gene = gene))))
      calls <- matrix(found$call, genes)
      own <- cbind(lost, seq_len(count))
      others <- replace(calls, own, "neutral") != "neutral"
      c(found = mean(calls[own] == "loss"), false = mean(colSums(others) > 0))
    }))
  }, names(kinds))
}

# In a fresh process, whose peak resident memory Linux reports.
memory <- function(size = 1e7) {
  file <- tempfile(fileext = ".cnr")
  on.exit(unlink(file))
  set.seed(2010)
  start <- 30L * seq_len(size)
  data.table::fwrite(sep = "\t", file = file, list(
    chromosome = paste0("chr", 1:20)[rep(1:20, each = size / 20)], start = start, end = start + 30L,
    gene = rep("-", size), log2 = round(true_levels(size) + noises$normal(size), 5),
    weight = round(runif(size, 0.5, 1), 4)
  ))
  code <- paste(
    "reading <- system.time(x <- suppressMessages(fusedpath::read_cgh(commandArgs(TRUE))))",
    "segmenting <- system.time(fusedpath::segment_cgh(x))",
    "peak <- grep('VmHWM', readLines('/proc/self/status'), value = TRUE)",
    "writeLines(c(sum(reading[1:2]), sum(segmenting[1:2]), gsub('[^0-9]', '', peak)))",
    sep = "; "
  )
  rscript <- file.path(R.home("bin"), "Rscript")
  output <- system2(rscript, shQuote(c("-e", code, file)), stdout = TRUE)
  figures <- c(file.size(file) / 1e6, as.numeric(output) * c(1, 1, 1024 / 1e6))
  names(figures) <- c("File (MB)", "Reading (CPU s)", "Segmenting (CPU s)", "Peak memory (MB)")
  print_table(data.frame(as.list(figures), check.names = FALSE))
}

# nolint end

if (sys.nframe() == 0) {
  parts <- mget(c("accuracy", "speed", "power", "calls", "exons", "memory"))
  chosen <- if (length(commandArgs(TRUE)) > 0) commandArgs(TRUE) else names(parts)
  for (name in chosen) parts[[match.arg(name, names(parts))]]()
}
