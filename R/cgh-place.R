# Gives each row of a file its chromosome, start and end.

# The `columns` of the rows that have a place, the lines of `short` rows, and the lines that were
# `left_out`, by reason.
read_placed_rows <- function(table, next_block, map) {
  roles <- table$roles
  source <- place_source(roles, map)
  values <- stats::setNames(as.list(table$values), paste0("value", seq_along(table$values)))
  plan <- c(roles[names(roles) %in% c(source, "sample", "weight", "gene", "control")], values)
  left_out <- list()
  tidy <- function(rows, line) {
    if (!is.null(rows$locus)) rows[c("chromosome", "start", "end")] <- split_locus(rows$locus)
    if (!is.null(rows$probe)) {
      rows[c("chromosome", "start")] <- take_rows(map[-1], match(rows$probe, map$probe))
    }
    reason <- reasons_to_leave_out(rows, names(values))
    for (why in setdiff(unique(reason), c(NA, "empty"))) {
      left_out[[why]] <<- c(left_out[[why]], line[which(reason == why)])
    }
    rows[c("locus", "probe", "control")] <- NULL
    if (!all(is.na(reason))) rows <- lapply(rows, `[`, is.na(reason))
    check_placed_rows(rows, line[is.na(reason)], table$zero_based)
  }
  labels <- c("chromosome", "sample", "locus", "probe", "gene")
  read <- read_columns(table, next_block, plan, labels, tidy)
  if (length(read$columns$start) == 0) {
    unreadable(if (is.null(map)) "no row has a position." else "`map` has none of its probes.")
  }
  c(read, list(left_out = left_out))
}

# The roles from which a row gets its place.
place_source <- function(roles, map) {
  if (!is.null(map)) {
    if (is.null(roles$probe)) {
      unreadable("`map` needs a column of probe names, as in `columns = c(probe = \"ID\")`.")
    }
    return("probe")
  }
  if (!is.null(roles$locus)) {
    return("locus")
  }
  if (is.null(roles$chromosome) || is.null(roles$start)) {
    unreadable(
      "it names its probes, but lacks their chromosomes or positions. %s",
      "Give a marker map as `map`, or name those columns with `columns`."
    )
  }
  c("chromosome", "start", "end")
}

# "chr1:100-159" as its three parts, which are NA for any other text.
split_locus <- function(locus) {
  pattern <- "^(.+):([0-9][0-9,]*)(?:-([0-9][0-9,]*))?$"
  locus[!grepl(pattern, locus, perl = TRUE)] <- NA
  part <- function(number) sub(pattern, paste0("\\", number), locus, perl = TRUE)
  ends <- lapply(2:3, function(number) as.double(gsub(",", "", part(number), fixed = TRUE)))
  list(part(1), do.call(pmin, c(ends, na.rm = TRUE)), do.call(pmax, c(ends, na.rm = TRUE)))
}

# NA for a row to keep.
reasons_to_leave_out <- function(rows, values) {
  reason <- rep(NA_character_, length(rows$start))
  labels <- unique(rows$chromosome)
  nameless <- rows$chromosome %in% labels[is_missing_text(labels)]
  unplaced <- which(nameless | is.na(rows$start))
  reason[unplaced] <- "with no position"
  totals <- labels[grepl("^(grand )?(totals?|sum|mean|average):?$", labels, ignore.case = TRUE)]
  reason[rows$chromosome %in% totals] <- "of totals"
  reason[which(rows$control != 0)] <- "of control probes"
  telling <- names(rows) %in% c("chromosome", "start", "locus", "probe", values)
  cells <- take_rows(rows[telling], unplaced)
  reason[unplaced[Reduce(`&`, lapply(cells, is.na))]] <- "empty"
  reason
}

# Checks the rows, and makes their positions 1-based and inclusive.
check_placed_rows <- function(rows, line, zero_based) {
  if (is.null(rows$end)) rows$end <- rows$start
  check_rows(is.na(rows$end), line, "a start but no end")
  check_rows(rows$start < 0 | rows$end > 1e15, line, "a negative or enormous position")
  check_rows(rows$end < rows$start, line, "an end before its start")
  check_rows(is.na(rows$sample), line, "no sample name")
  check_rows(!is.finite(rows$weight) | rows$weight < 0, line, "a missing or negative weight")
  for (values in rows[startsWith(names(rows), "value")]) {
    check_rows(values > 1e8 & values < Inf, line, "a value too large for a copy number or ratio")
  }
  if (zero_based) {
    rows$start <- rows$start + 1
    rows$end <- pmax(rows$end, rows$start)
  }
  rows
}

# A marker map as a data frame of `probe`, `chromosome` and `start`.
read_map <- function(map, encoding) {
  needed <- c("probe", "chromosome", "start")
  has_needed <- function(names) all(needed %in% names(column_roles(names)))
  advice <- "needs columns such as Name, Chr and Position."
  if (is.character(map) && length(map) == 1) {
    map <- read_text(map, encoding, function(next_block) {
      find <- function(lines) find_header(lines, has_needed)
      table <- c(locate_table(next_block(), find, paste("a marker map", advice)), dec = ".")
      plan <- column_roles(table$names)[needed]
      list2DF(read_columns(table, next_block, plan, needed[1:2], function(rows, line) rows)$columns)
    })
  }
  if (!is.data.frame(map) || !has_needed(names(map))) fail("`map` %s", advice)
  map <- stats::setNames(as.list(map)[unlist(column_roles(names(map))[needed])], needed)
  if (!is.numeric(map$start)) fail("`map` must have numbers as its positions.")
  map <- list2DF(list(
    probe = as.character(map$probe), chromosome = as.character(map$chromosome),
    start = as.double(map$start)
  ))
  map <- take_rows(map, !is.na(map$probe) & data.table::rowidv(map) == 1)
  if (anyDuplicated(map$probe)) {
    fail("`map` gives two places for %s. Keep one.", quoted(map$probe[anyDuplicated(map$probe)]))
  }
  map
}
