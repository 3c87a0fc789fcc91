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
  cuts <- if (discrete) midpoints(ends) else ends[-c(1, length(ends))]
  nodes <- seq_len(length(cuts) + 1)
  axis <- list(
    kind = "bins", graph = chain_graph(length(nodes)), ordered = TRUE, discrete = discrete,
    cuts = cuts, ends = ends, text = distinct_text(ends, values), units = units_of(values),
    range = range(distinct, ends, finite = TRUE)
  )
  axis$labels <- if (discrete) axis$text else describe_bins(axis, nodes, nodes)
  axis
}

# Just past them, so that rounding in a change of units moves no value across.
midpoints <- function(values) {
  values[-length(values)] + diff(values) * (0.5 + 1e-9)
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

# Numbers of up to five digits are written whole, and others with the fewest digits, from four, that
# tell them apart. `like` has their class.
distinct_text <- function(numbers, like) {
  if (!is.numeric(like)) {
    return(format(structure(numbers, class = oldClass(like), tzone = attr(like, "tzone"))))
  }
  for (digits in (if (all(signif(numbers, 5) == numbers)) 5 else 4):17) {
    text <- mapply(format, numbers, digits = digits, scientific = ifelse(abs(numbers) < 1, 1, 5))
    if (!anyDuplicated(text[!duplicated(numbers)])) break
  }
  text
}

locate_in_bins <- function(axis, values) {
  if (length(values) > 0 && (!is_quantity(values) || units_of(values) != axis$units)) {
    fail("It was %s in the fit, but is now %s.", axis$units, class(values)[1])
  }
  findInterval(as.double(values), axis$cuts, left.open = TRUE) + 1L
}

# The runs of bins from `first` to `last`.
describe_bins <- function(axis, first, last) {
  from <- axis$text[first]
  to <- axis$text[last + !axis$discrete]
  opening <- ifelse(axis$discrete | first == 1, "[", "(")
  ifelse(from == to, sprintf("{%s}", from), sprintf("%s%s, %s]", opening, from, to))
}
