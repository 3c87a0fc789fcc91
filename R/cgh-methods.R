# Checking, printing and summarising a segmentation.

# The object in today's format. Refuses one from a later version, or edited past use.
check_segmentation <- function(x, name = "x") {
  check_format(x, "segmentation")
  damaged <- function() {
    fail("`%s` is not a whole result of segment_cgh(). Segment the probes again.", name)
  }
  if (!has_segmentation_parts(x)) damaged()
  if (x$format < 2) x <- migrate_segmentation(x)
  sound <- all(
    has_columns(x$segments, "state", NULL),
    has_columns(x$samples, NULL, c(baseline_columns, "rival")),
    x$segments$call %in% call_labels, x$segments$state %in% state_labels, !anyNA(x$segments$q),
    x$segments$sample %in% x$samples$sample, !anyNA(x$probes$weight)
  )
  if (!sound || !is.finite(sum(x$probes$start, x$probes$end))) damaged()
  if (!all(is.finite(as.matrix(x$samples[baseline_columns])))) damaged()
  check_segments(x$segments, paste0(name, "$segments"))
  x
}

# Format 1 had no states, drift or sexes. Its segments, q-values and calls stay as they were saved.
migrate_segmentation <- function(x) {
  x$settings <- c(x$settings, check_thresholds())
  x$segments$state <- segment_state(x$segments$mean, x$segments$call)
  x$samples[c("drift", "rival")] <- NA_real_
  x$samples[baseline_columns] <- x$samples["baseline"]
  x$format <- format_version
  x
}

has_columns <- function(table, text, numbers) {
  is.data.frame(table) && all(c(text, numbers) %in% names(table)) &&
    all(vapply(table[text], is.character, NA), vapply(table[numbers], is.numeric, NA))
}

has_segmentation_parts <- function(x) {
  has <- function(part, text, numbers) has_columns(x[[part]], text, numbers)
  settings <- x[["settings"]]
  all(
    has("segments", c("sample", "chromosome", "call"), c("start", "end", "probes", "mean", "q")),
    has("samples", "sample", c("baseline", "noise", "waves", "outliers")),
    has("probes", probe_columns[1:2], probe_columns[-(1:2)]),
    is.list(settings) && is_number(settings[["fdr"]]) && is_number(settings[["floor"]])
  )
}

# The columns that describe segments, sorted, from a segmentation or a data frame.
check_segments <- function(x, name = "x") {
  if (inherits(x, "cgh_segmentation")) x <- check_segmentation(x, name)$segments
  needed <- c("sample", "chromosome", "start", "end", "probes", "mean")
  if (!is.data.frame(x) || !all(needed %in% names(x))) {
    fail(
      "`%s` must come from segment_cgh() or read_seg(), or be a data frame with columns %s.",
      name, listing(needed, 6)
    )
  }
  column <- function(field, check, ...) check(x[[field]], paste0(name, "$", field), ...)
  segments <- list2DF(list(
    sample = column("sample", check_text), chromosome = column("chromosome", check_text),
    start = column("start", check_numbers, negative = FALSE), end = column("end", check_numbers),
    probes = column("probes", check_ratios), mean = column("mean", check_ratios)
  ))
  check_each(segments$end < segments$start, segments$end, "end", "not come before the start")
  sort_probes(segments)
}

#' Print and summarise a segmentation
#'
#' `print()` lists the gains and losses. It also tells of a baseline that moved far or is in doubt,
#' of significant changes below `min.change`, and of an empty chromosome Y.
#'
#' @param x,object A result of [segment_cgh()].
#' @param n Whole number: the most gains and losses to list.
#' @param ... Ignored.
#' @return `summary()` gives a data frame with a row for each sample: its numbers of `probes`,
#'   `segments`, `gains` and `losses`, the shares of its probes that are `gained` and `lost`, and
#'   the columns of `$samples`. `as.data.frame()` gives `$segments`. `fitted()` gives, for each row
#'   of `$probes`, the level of the segment in which it starts, baseline included.
#' @examples
#' set.seed(1)
#' result <- segment_cgh(as_cgh(rnorm(300, rep(c(0, 1, 0), each = 100), 0.2), "chr1", 1:300))
#' result
#' summary(result)
#' head(fitted(result))
#' @export
summary.cgh_segmentation <- function(object, ...) {
  object <- check_segmentation(object, "object")
  segments <- object$segments
  sample <- factor(segments$sample, object$samples$sample)
  total <- function(values) unname(vapply(split(as.double(values), sample), sum, 0))
  gain <- segments$call == "gain"
  loss <- segments$call == "loss"
  probes <- total(segments$probes)
  data.frame(
    object$samples["sample"],
    probes = probes, segments = total(rep(1, nrow(segments))),
    gains = total(gain), losses = total(loss),
    gained = total(gain * segments$probes) / probes, lost = total(loss * segments$probes) / probes,
    object$samples[names(object$samples) != "sample"]
  )
}

#' @rdname summary.cgh_segmentation
#' @export
print.cgh_segmentation <- function(x, n = 10, ...) {
  result <- check_segmentation(x)
  segments <- result$segments
  n <- check_number(n, "n", max = Inf)
  cat(sprintf(
    "Segmentation of %s: %s, with %s and %s at FDR %s\n",
    counted(nrow(x$samples), "sample"), counted(nrow(segments), "segment"),
    counted(sum(segments$call == "gain"), "gain"),
    counted(sum(segments$call == "loss"), "loss", "losses"), format(x$settings$fdr)
  ))
  called <- which(segments$call != "neutral")
  shown <- segments[called[seq_len(min(n, length(called)))], ]
  if (nrow(shown) > 0) {
    shown[c("start", "end")] <- lapply(shown[c("start", "end")], plain_numbers)
    shown$q <- formatC(shown$q, digits = 2, format = "g")
    print(shown[names(shown) != "call"], digits = 3, row.names = FALSE)
  }
  if (length(called) > n) cat(sprintf("and %d more in $segments\n", length(called) - nrow(shown)))
  writeLines(as.character(segmentation_notes(result)))
  invisible(x)
}

#' @rdname summary.cgh_segmentation
#' @export
as.data.frame.cgh_segmentation <- function(x, ...) {
  check_segmentation(x)$segments
}

#' @rdname summary.cgh_segmentation
#' @importFrom stats fitted
#' @export
fitted.cgh_segmentation <- function(object, ...) {
  object <- check_segmentation(object, "object")
  segments <- check_segments(object$segments)
  level <- segments$mean + baselines(object, segments)
  level[covering_segment(object$probes, segments)]
}

# For each probe, the row of the sorted `segments` in which it starts, or NA.
covering_segment <- function(probes, segments) {
  runs <- merge(chromosome_runs(probes), chromosome_runs(segments), by = c("sample", "chromosome"))
  covering <- rep(NA_integer_, nrow(probes))
  for (run in seq_len(nrow(runs))) {
    rows <- runs$first.x[run]:runs$last.x[run]
    own <- runs$first.y[run]:runs$last.y[run]
    covering[rows] <- c(NA, own)[findInterval(probes$start[rows], segments$start[own]) + 1]
  }
  replace(covering, which(probes$start > segments$end[covering]), NA)
}

# Numbers in full, whatever the options for printing: never 1e+05 or a decimal comma.
plain_numbers <- function(values) {
  sprintf("%.15g", values)
}
