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

cohort_from_segments <- function(x, thresholds) {
  x <- without_backward_rows(x)
  segments <- check_segments(x)
  samples <- unique(segments$sample)
  has_calls <- length(thresholds) == 0 && all(c("q", "call", "state") %in% names(x))
  calls <- if (has_calls) own_calls(x) else calls_by_level(segments$mean, thresholds)
  segments[names(calls)] <- calls
  segments <- take_rows(segments, !is.na(segments$mean) & segments$mean < Inf)
  if (nrow(segments) == 0) fail("`x` has no segment with a mean.")
  # The files of a cohort may spell a chromosome differently.
  spellings <- unique(segments$chromosome)
  spellings <- spellings[!duplicated(chromosome_key(spellings))]
  segments$chromosome <- match_chromosomes(segments$chromosome, spellings)
  list(samples = samples, segments = sort_probes(segments))
}

# Some programs write a few such rows, and read_seg() passes them on.
without_backward_rows <- function(x) {
  placed <- is.data.frame(x) && is.numeric(x[["start"]]) && is.numeric(x[["end"]])
  backward <- if (placed) which(x$end < x$start)
  if (length(backward) == 0) {
    return(x)
  }
  caution("Left out %s with the end before the start.", counted(length(backward), "segment"))
  x[-backward, ]
}

# Those of some rows of a segmentation's `$segments`, in the order of check_segments().
own_calls <- function(x) {
  text <- c("sample", "chromosome", "call", "state")
  x <- c(lapply(as.list(x)[text], as.character), as.list(x)[c("start", "end", "q")])
  check_each(!x$call %in% call_labels, x$call, "x$call", "be \"loss\", \"neutral\" or \"gain\"")
  sort_probes(list2DF(x))[c("q", "call", "state")]
}

# Files hold no test, so the level alone decides.
calls_by_level <- function(level, thresholds) {
  thresholds <- utils::modifyList(list(min.change = 0.2), thresholds)
  changed <- abs(level) >= check_number(thresholds$min.change, "min.change")
  call <- call_labels[2 + changed * sign(level)]
  extremes <- do.call(check_thresholds, thresholds[names(thresholds) != "min.change"])
  list(q = rep(NA_real_, length(level)), call = call, state = segment_state(level, call, extremes))
}
