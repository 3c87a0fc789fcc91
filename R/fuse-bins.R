# The axis of a number or a date. Beside the fields of any axis, it has:
#   cuts      between the bins, which are closed on the right
#   ends      of the bins; or, if `discrete`, the one value in each
#   text      `ends` as they are printed
#   range     of the data and the finite `ends`
#   units     the class of a date, or "numeric"

bin_nodes <- function(values, weights, bins, breaks) {
  numbers <- as.double(values)[weights > 0]
  if (any(is.infinite(numbers))) fail("It has an infinite value.")
  distinct <- sort(unique(numbers))
  discrete <- is.null(breaks) && length(distinct) <= bins
  ends <- if (discrete) {
    distinct
  } else if (is.null(breaks)) {
    quantile_ends(distinct, rowsum(weights[weights > 0], match(numbers, distinct)), bins)
  } else {
    given_ends(breaks, range(distinct), units_of(values))
  }
  # A cut lies just past the midpoint, so that rounding in a change of units moves no value across.
  cuts <- if (discrete) ends[-length(ends)] + diff(ends) * (0.5 + 1e-9) else ends[-c(1, length(ends))]
  nodes <- seq_len(length(cuts) + 1)
  axis <- list(
    kind = "bins", graph = chain_graph(length(nodes)), ordered = TRUE, discrete = discrete,
    cuts = cuts, ends = ends, text = distinct_text(ends, values), units = units_of(values),
    range = range(distinct, ends, finite = TRUE)
  )
  axis$labels <- if (discrete) axis$text else describe_bins(axis, nodes, nodes)
  axis
}

units_of <- function(values) {
  c(intersect(class(values), c("Date", "POSIXct")), "numeric")[1]
}

# Each cut is one of the sorted `values`, whose weights are `mass`. So the bins hold the same rows
# in any units, and a weight of 2 is the same as two rows.
quantile_ends <- function(values, mass, bins) {
  shares <- seq_len(bins) / bins - 1e-9
  last <- findInterval(shares, cumsum(mass) / sum(mass), left.open = TRUE) + 1
  # A value that spans several quantiles gets a bin of its own.
  last <- sort(unique(c(last, last[duplicated(last)] - 1)))
  values[c(1, setdiff(last, c(0, length(values))), length(values))]
}

given_ends <- function(breaks, range, units) {
  if (!is_quantity(breaks) || units_of(breaks) != units || length(breaks) == 0 || anyNA(breaks)) {
    fail("`breaks` must be %s values with none missing, but is %s.", units, describe(breaks))
  }
  ends <- sort(unique(as.double(breaks)))
  if (!any(is.finite(ends))) fail("`breaks` has no finite value.")
  ends <- c(range[1][range[1] < ends[1]], ends, range[2][range[2] > ends[length(ends)]])
  rep_len(ends, max(length(ends), 2))
}

# The shortest text, of four digits or more, that tells the numbers apart. `like` gives the class.
distinct_text <- function(numbers, like) {
  if (!is.numeric(like)) {
    return(format(structure(numbers, class = oldClass(like), tzone = attr(like, "tzone"))))
  }
  for (digits in 4:17) {
    text <- trimws(formatC(numbers, digits = digits, format = "fg"))
    if (!anyDuplicated(text[!duplicated(numbers)])) break
  }
  ifelse(nchar(text) > digits + 8, sprintf("%.*g", digits, numbers), text)
}

locate_in_bins <- function(axis, values) {
  if (length(values) > 0 && (!is_quantity(values) || units_of(values) != axis$units)) {
    fail("It was %s in the fit, but is now %s.", axis$units, class(values)[1])
  }
  findInterval(as.double(values), axis$cuts, left.open = TRUE) + 1L
}

# The runs of bins from `first` to `last`.
describe_bins <- function(axis, first, last) {
  text <- axis$text
  if (axis$discrete) {
    ifelse(first == last, sprintf("{%s}", text[first]), sprintf("[%s, %s]", text[first], text[last]))
  } else {
    sprintf("%s%s, %s]", ifelse(first == 1, "[", "("), text[first], text[last + 1])
  }
}
