# One view of called samples, whether they were segmented here or read from files of segments.

# A list of the `samples`' names, their sorted `segments` with `q`, `call` and `state`, and their
# `probes` if known. `thresholds` are the user's arguments, each of which may be NULL.
as_cohort <- function(x, thresholds = list()) {
  thresholds <- Filter(Negate(is.null), thresholds)
  if (!inherits(x, "cgh_segmentation")) {
    return(cohort_from_segments(x, thresholds))
  }
  if (length(thresholds) > 0) {
    fail("`x` has its calls already. Set `%s` in segment_cgh().", names(thresholds)[1])
  }
  x <- check_segmentation(x)
  list(samples = x$samples$sample, segments = sort_probes(x$segments), probes = x$probes)
}

# Files hold no test, so the level alone decides the call.
cohort_from_segments <- function(x, thresholds) {
  segments <- check_segments(x)
  samples <- unique(segments$sample)
  segments <- take_rows(segments, !is.na(segments$mean) & segments$mean < Inf)
  if (nrow(segments) == 0) fail("`x` has no segment with a mean.")
  # The files of a cohort may spell a chromosome differently.
  spellings <- unique(segments$chromosome)
  spellings <- spellings[!duplicated(chromosome_key(spellings))]
  segments$chromosome <- match_chromosomes(segments$chromosome, spellings)

  thresholds <- utils::modifyList(list(min.change = 0.2), thresholds)
  changed <- abs(segments$mean) >= check_number(thresholds$min.change, "min.change")
  segments$q <- NA_real_
  segments$call <- call_labels[2 + changed * sign(segments$mean)]
  extremes <- do.call(check_thresholds, thresholds[names(thresholds) != "min.change"])
  segments$state <- segment_state(segments$mean, segments$call, extremes)
  list(samples = samples, segments = sort_probes(segments))
}
