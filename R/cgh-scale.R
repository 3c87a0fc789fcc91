# The scale of a file's values, and their conversion to log2 ratios.

# Log ratios scatter about zero, so some are negative, unless there are only a few. Linear values
# lie near 1 or above, and are negative only by a little noise, or as a code such as -1.
seems_linear <- function(values) {
  # A few thousand tell as much as millions.
  size <- length(values)
  values <- values[seq(1, by = max(size / 5000, 1), length.out = min(size, 5000))]
  values <- values[is.finite(values)]
  centre <- stats::median(values)
  if (length(values) < 30) {
    return(isTRUE(centre > 0.9 && all(values >= 0)))
  }
  if (all(values >= 0)) {
    return(centre > 0)
  }
  mean(values > 0.6) > 0.75 && mean(values < 0 & values %% 1 != 0) < 0.01
}

# The scale that the format, the columns' names or the values show.
detect_scale <- function(table, values) {
  names <- table$names[table$values]
  declared <- table$format$scale
  if (length(declared) == 1) {
    return(declared)
  }
  says <- function(pattern) all(grepl(pattern, plain_names(names)))
  if (says("log10")) {
    return("log10")
  }
  # GEO describes its columns above the table.
  above <- grep("\\blog[ _(]?10", table$preamble, ignore.case = TRUE)
  if (length(above) > 0 && !says("log2")) {
    unreadable("line %d speaks of log10. Set `scale` to \"log10\" or \"log2\".", above[1])
  }
  if (all(says_log(names)) || !seems_linear(values)) {
    return("log2")
  }
  linear_scale(values, "copies" %in% declared || says("^(cn|copynumber)$"))
}

linear_scale <- function(values, may_be_copies) {
  centre <- stats::median(values, na.rm = TRUE)
  if (may_be_copies && centre > 1.5 && centre < 4.5) {
    return("copies")
  }
  unreadable(
    "its values have the median %s, and few or none are negative, so they may not be log2 %s",
    format(centre, digits = 3),
    "ratios. Set `scale` to \"copies\" (2 is neutral), \"ratio\" (1 is neutral) or \"log2\"."
  )
}

# What is neutral on each linear scale.
neutral_values <- c(log2 = NA, log10 = NA, ratio = 1, copies = 2)

# Denoising can take a linear value below zero, but if the user `chose` the scale it may be wrong.
to_log2 <- function(values, scale, chose) {
  if (is.na(neutral_values[[scale]])) {
    return(if (scale == "log10") values * log2(10) else values)
  }
  if (chose != "auto" && min(values, 0, na.rm = TRUE) < 0) {
    unreadable("`scale` is %s, but a value is %s.", quoted(scale), min(values, na.rm = TRUE))
  }
  log2(pmax(values, 0) / neutral_values[[scale]])
}
