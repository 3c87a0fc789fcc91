# From probes to called segments.

#' Segment copy-number profiles and call gains and losses
#'
#' Divides each chromosome of each sample into segments of constant copy number, and tests each
#' against the sample's baseline. The result does not depend on the random seed, the threads, or
#' the other samples.
#'
#' Outliers are pulled towards their neighbours, and probes at one position are averaged. The jumps
#' of the fused lasso are candidate breakpoints, of which the best subset is kept at a price for
#' each. Where the noise has waves, a breakpoint must also stand out from them. Probes that are
#' missing, `Inf` or of weight zero are skipped, so a chromosome with no others has no segment.
#'
#' The q-values allow for waves, and for the segments having been chosen on the same data. With
#' `reference`, a segment must also differ from the normal arrays in the same region. With two or
#' more of them, its q-value is at least the share of such segments that normal arrays yield
#' (Tibshirani and Wang 2008).
#'
#' Samples are shared among threads, or among the workers of a [future::plan()] if you set one.
#'
#' @param x Data frame of probes from [read_cgh()] or [as_cgh()], or a `CNA` object from DNAcopy.
#' @param ... Must be empty.
#' @param sensitivity Number from 0.01 to 10 that divides the price of a breakpoint. Try 1.5 for
#'   more segments and 0.5 for fewer.
#' @param fdr Number: the false discovery rate of the calls in each sample.
#' @param reference Normal arrays, as a data frame like `x`, or a character vector that names
#'   samples of `x`. They are left out of the result.
#' @param baseline Number: the log2 ratio of the normal copy number. By default each sample's most
#'   common level, or 0 if it has fewer than ten probes.
#' @param min.change Number. A segment nearer than this to the baseline is neutral, with `q` of 1.
#' @param floor Number. Lower log2 ratios, such as those of empty bins, are raised to this.
#' @param raw Logical. Whether to add the plain fused lasso fit of the log2 ratios, after `floor`
#'   but with outliers as they are, to `$probes` as the column `fused`.
#' @param lambda2 Number: the penalty of that fit, as in [fusedlasso.signal()]. By default five
#'   times the sample's noise SD and mean weight.
#' @param control Settings from [fusedlasso.control()], of which `threads` and `progress` apply.
#' @param amplification,deep.loss Numbers: the levels from which a gain is an amplification, and a
#'   loss a deep loss.
#' @return A list of class `cgh_segmentation`:
#'   * `segments`: a data frame with `sample`, `chromosome`, `start`, `end`, the number of
#'     `probes`, their weighted `mean` less the baseline, its standard error `se`, the q-value `q`,
#'     and the `call`, which is `"loss"`, `"neutral"` or `"gain"`. Segments never overlap.
#'   * `samples`: a data frame with each sample's `baseline`, the SDs of its `noise` and `waves`,
#'     and its number of `outliers`.
#'   * `probes`: the sorted input.
#'   * `settings`, and the version of this layout, `format`.
#' @references Tibshirani, R. and Wang, P. (2008). Spatial smoothing and hot spot detection for CGH
#'   data using the fused lasso. *Biostatistics* 9, 18--29.
#' @seealso [plot.cgh_segmentation()], [summary.cgh_segmentation()], [write_seg()], and
#'   `vignette("cgh", package = "fusedpath")`.
#' @examples
#' set.seed(1)
#' level <- rep(c(0, 0.58, 0, -1, 0), c(100, 60, 140, 20, 180))
#' probes <- as_cgh(level + rnorm(500, sd = 0.2), rep(1:2, each = 250), rep(1:250, 2) * 1e5)
#' result <- segment_cgh(probes)
#' result$segments
#' plot(result)
#' @export
segment_cgh <- function(x, ..., sensitivity = 1, fdr = 0.05, reference = NULL, baseline = NULL,
                        min.change = 0.1, floor = -5, raw = FALSE, lambda2 = NULL,
                        control = fusedlasso.control(), amplification = 1, deep.loss = -1.3) {
  check_dots_empty(...)
  settings <- list(
    sensitivity = check_number(sensitivity, "sensitivity", 0.01, 10),
    fdr = check_number(fdr, "fdr", max = 1),
    baseline = if (!is.null(baseline)) check_number(baseline, "baseline", -1e9, 1e9),
    min.change = check_number(min.change, "min.change"),
    floor = check_number(floor, "floor", -1e9, 1e9)
  )
  settings <- c(settings, check_thresholds(amplification, deep.loss))
  if (!is.null(lambda2)) lambda2 <- check_number(lambda2, "lambda2")
  if (!check_flag(raw, "raw") && !is.null(lambda2)) {
    fail("`lambda2` applies only with `raw = TRUE`. For more or fewer segments, set `sensitivity`.")
  }
  control <- check_control(control)
  arrays <- separate_reference(check_probes(x), reference)

  result <- find_segments(arrays$probes, settings, control)
  warn_of_empty_samples(result)
  normals <- if (!is.null(reference)) find_segments(arrays$reference, settings, control)
  result$segments <- call_segments(result, normals, settings)
  result$segments$state <- segment_state(result$segments$mean, result$segments$call, settings)
  if (raw) result$probes$fused <- fused_fit(result, lambda2, settings$floor, control)
  structure(
    c(result, list(settings = settings, format = format_version)),
    class = "cgh_segmentation"
  )
}

separate_reference <- function(probes, reference) {
  if (!is.character(reference)) {
    normals <- if (!is.null(reference)) check_probes(reference, "reference")
    return(list(probes = probes, reference = normals))
  }
  if (length(reference) == 0) fail("`reference` is empty. Name at least one sample, or give NULL.")
  check_each(!reference %in% probes$sample, reference, "reference", "name samples of `x`")
  normal <- probes$sample %in% reference
  if (all(normal)) fail("`reference` names every sample of `x`, which leaves none to segment.")
  list(probes = take_rows(probes, !normal), reference = take_rows(probes, normal))
}

take_rows <- function(table, rows) {
  list2DF(lapply(table, `[`, rows))
}

# Centred segments, not yet called, with a row for each sample and the probes.
find_segments <- function(probes, settings, control) {
  batches <- if (has_future_plan()) split_samples(probes, future::nbrOfWorkers()) else list(probes)
  jobs <- lapply(batches, function(batch) list(probes = batch, settings = settings))
  parts <- if (length(jobs) > 1) {
    map_jobs(jobs, segment_batch, control, "Segmenting")
  } else {
    list(segment_batch(jobs[[1]], control))
  }
  gather <- function(name) data.table::setDF(data.table::rbindlist(lapply(parts, `[[`, name)))
  c(centre_segments(gather("segments"), gather("samples"), settings), list(probes = probes))
}

split_samples <- function(probes, parts) {
  index <- data.table::rleidv(list(probes$sample))
  batch <- as.integer(ceiling(index * min(parts, max(index)) / max(index)))
  unname(lapply(split(seq_along(index), batch), take_rows, table = probes))
}

segment_batch <- function(job, control) {
  probes <- job$probes
  runs <- chromosome_runs(probes)
  samples <- unique(runs$sample)
  input <- c(
    probes[c("start", "log2", "weight")], job$settings,
    list(run_ends = runs$last, run_samples = match(runs$sample, samples), threads = control$threads)
  )
  found <- run_solver(
    function(poll) rust_segment(input, poll), length(samples), control$progress, "Segmenting"
  )
  segments <- list2DF(list(
    sample = probes$sample[found$first], chromosome = probes$chromosome[found$first],
    start = probes$start[found$first], end = probes$end[found$last],
    probes = as.integer(found$probes), mean = found$mean, se = found$se
  ))
  list(
    segments = trim_overlaps(segments, probes$start[found$last]),
    samples = list2DF(list(
      sample = samples, noise = found$noise, waves = found$waves,
      outliers = as.integer(found$outliers)
    ))
  )
}

# Bins may overlap, but a segment ends before the next begins, and no earlier than `earliest`.
trim_overlaps <- function(segments, earliest = segments$start) {
  following <- replace(segments$start[-1], chromosome_runs(segments)$last, Inf)
  over <- which(segments$end >= following)
  segments$end[over] <- pmax(following[over] - 1, earliest[over])
  segments
}

warn_of_empty_samples <- function(result) {
  empty <- setdiff(result$samples$sample, result$segments$sample)
  if (length(empty) > 0) {
    caution("There are no usable values, and so no segments, in %s.", listing(quoted(empty)))
  }
}

# The exact fused lasso fit of each usable probe, with a chain for each chromosome.
fused_fit <- function(result, lambda2, floor, control) {
  probes <- result$probes
  usable <- is_usable(probes)
  rows <- split(seq_along(usable), factor(probes$sample, result$samples$sample))
  fit <- rep(NA_real_, length(usable))
  for (index in which(result$samples$sample %in% result$segments$sample)) {
    used <- rows[[index]][usable[rows[[index]]]]
    weights <- probes$weight[used]
    penalty <- if (is.null(lambda2)) 5 * result$samples$noise[index] * mean(weights) else lambda2
    fit[used] <- stats::fitted(fusedlasso.signal(
      pmax(probes$log2[used], floor), chain_graph(length(used), groups = probes$chromosome[used]),
      lambda2 = penalty, weights = weights, control = control
    ))
  }
  fit
}
