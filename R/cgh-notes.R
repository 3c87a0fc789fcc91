# What print() adds about a segmentation: the decisions that its table of calls does not show.

segmentation_notes <- function(x) {
  c(baseline_notes(x), small_change_note(x), empty_y_note(x))
}

baseline_notes <- function(x) {
  if (!is.null(x$settings$baseline)) {
    return(NULL)
  }
  samples <- x$samples
  note <- function(format, shown, levels) {
    items <- sprintf("%s (%s)", quoted(samples$sample), levels)
    if (any(shown)) sprintf(format, listing(items[shown], 3))
  }
  c(
    note(
      "The baseline moved far from 0 in %s. To keep 0, set `baseline = 0`.",
      abs(samples$baseline) > 0.1, sprintf("%+.2f", samples$baseline)
    ),
    note(
      "The baseline is in doubt in %s: either level may be normal. To choose, set `baseline`.",
      !is.na(samples$rival), sprintf("%+.2f, or %+.2f", samples$baseline, samples$rival)
    )
  )
}

small_change_note <- function(x) {
  segments <- x$segments
  small <- take_rows(segments, segments$call == "neutral" & is_significant(segments$q, x$settings))
  if (nrow(small) > 0) {
    places <- sprintf("%s in %s (%+.3f)", small$chromosome, quoted(small$sample), small$mean)
    sprintf(
      "Left neutral: %s smaller than `min.change` = %s, on chromosome %s.",
      counted(nrow(small), "clear change"), format(x$settings$min.change),
      listing(places[order(small$q)], 3)
    )
  }
}

empty_y_note <- function(x) {
  y <- match_chromosomes("Y", unique(x$probes$chromosome))
  probes <- take_rows(x$probes, which(x$probes$chromosome == y))
  segmented <- x$segments$sample[x$segments$chromosome %in% y]
  females <- names(which(x$settings[["sex"]] == "female"))
  empty <- setdiff(probes$sample[is_usable(probes)], c(segmented, females))
  if (length(empty) > 0) {
    sprintf(
      "Chromosome Y is empty, and left out, in %s. To call its loss, set `sex = \"male\"`.",
      listing(quoted(empty), 3)
    )
  }
}
