# Reading files of probes.

#' Read copy-number data
#'
#' Reads probes or bins from a text file, whose format is detected from its content. A message says
#' what was converted or left out. Where the file is ambiguous, the error names the argument that
#' settles it.
#'
#' | Format | Recognised by | Converted |
#' |---|---|---|
#' | CNVkit `.cnr` | `chromosome start end gene log2` | 0-based starts |
#' | IGV `.cn` | `SNP Chromosome PhysicalPosition` | 0-based positions; copy numbers |
#' | IGV `.igv` | chromosome, start, end and a label, then samples | 0-based, unless `coords=1` |
#' | bedGraph | four columns and no header | 0-based starts |
#' | QDNAseq | `feature chromosome start end` | |
#' | PennCNV | columns that end in `.Log R Ratio` | |
#' | Illumina final report | `SNP Name`, `Log R Ratio` | positions from `map`, if it has none |
#' | Agilent Feature Extraction | `SystematicName`, `LogRatio` | log10; controls left out |
#' | Any table | chromosome, position, and a column for each sample or `sample` and `log2` | |
#'
#' A file may be compressed (gzip, bzip2, xz or zip), be in UTF-8, UTF-16 or Windows-1252, have any
#' line ends, have titles and empty rows, and be separated by tabs, commas, semicolons, bars or
#' spaces, with decimal points or commas. Columns are found by name, in any order and letter case.
#'
#' Missing values stay as `NA`, and floor values as they are, for [segment_cgh()] to handle. Rows
#' with no chromosome or position are left out. A file with one unnamed column of values gives its
#' own name, less the extension, to the sample.
#'
#' @param file Character vector of paths. The samples of all files are joined. Its names, if any,
#'   name the samples of files that have only one.
#' @param ... Must be empty.
#' @param samples Character vector: the columns that hold samples or, where a column names the
#'   sample of each row, the samples to keep.
#' @param columns Named character vector of columns that are not recognised by their names, such as
#'   `c(chromosome = "LG", start = "cM")`. The roles are `chromosome`, `start`, `end`, `log2`,
#'   `weight`, `sample` and `probe`.
#' @param scale String: the scale of the file's values. `"ratio"` has 1 as neutral, and `"copies"`
#'   has 2.
#' @param zero.based Logical. Whether positions count from 0, with the end excluded. By default,
#'   as the format says; other tables are taken as they are.
#' @param map The positions of named probes, for a file that has none: a data frame, or the path of
#'   a table, with columns for the probe's name, chromosome and position.
#' @param encoding String: a name from [iconvlist()], such as `"GBK"`.
#' @return A data frame as from [as_cgh()], with columns `sample`, `chromosome`, `start` and `end`
#'   (1-based, inclusive), `log2` and `weight`.
#' @seealso [read_seg()] reads segments.
#' @examples
#' file <- tempfile(fileext = ".csv")
#' writeLines(c("Probe;Chr;Position;Tumour", "a;X;1500;0,61", "b;2;800;-0,05"), file)
#' read_cgh(file)
#' @export
read_cgh <- function(file, ..., samples = NULL, columns = NULL,
                     scale = c("auto", "log2", "log10", "ratio", "copies"), zero.based = NULL,
                     map = NULL, encoding = NULL) {
  check_dots_empty(...)
  if (!is.character(file) || length(file) == 0) check_path(file)
  if (!is.null(samples) && length(samples) == 0) fail("`samples` must name at least one.")
  options <- list(
    samples = if (!is.null(samples)) check_text(samples, "samples"),
    columns = check_columns(columns),
    scale = check_choice(scale, "scale", c("auto", "log2", "log10", "ratio", "copies")),
    zero.based = if (!is.null(zero.based)) check_flag(zero.based, "zero.based"),
    map = if (!is.null(map)) read_map(map, encoding)
  )
  parts <- lapply(seq_along(file), function(index) {
    read_text(file[[index]], encoding, function(next_block) {
      read_probes(next_block, file[index], options)
    })
  })
  join_files(parts, file)
}

check_columns <- function(columns) {
  if (length(columns) == 0) {
    return(NULL)
  }
  roles <- c(probe_columns, "probe", "gene")
  given <- sub("^position$", "start", names(columns))
  if (!is.character(columns) || length(given) == 0 || !all(given %in% roles) ||
    anyDuplicated(given) + anyDuplicated(columns) > 0) {
    fail("`columns` must be distinct column names, each named by one of %s.", listing(roles, 8))
  }
  stats::setNames(check_text(columns, "columns"), given)
}

join_files <- function(parts, file) {
  if (length(parts) == 1) {
    return(parts[[1]])
  }
  samples <- lapply(parts, function(part) unique(part$sample))
  repeated <- unlist(samples)[duplicated(unlist(samples))]
  if (length(repeated) > 0) {
    holders <- file[vapply(samples, function(names) repeated[1] %in% names, NA)]
    fail(
      "The sample %s is in each of %s. Rename it, as in `file = c(a = ..., b = ...)`.",
      quoted(repeated[1]), listing(quoted(holders))
    )
  }
  data.table::setDF(data.table::rbindlist(parts, fill = TRUE))
}

read_probes <- function(next_block, file, options) {
  table <- locate_table(
    next_block(), function(lines) find_probe_table(lines, options$columns),
    paste(
      "no header names a chromosome and a position column, or all of `columns`.",
      "Name them, as in `columns = c(chromosome = \"LG\", start = \"Site\")`."
    )
  )
  table <- interpret_table(table, options)
  table$zero_based <- c(options$zero.based, is_zero_based(table))[1]
  read <- read_placed_rows(table, next_block, options$map)
  probes <- stack_samples(read$columns, table, file, options)
  read$columns <- NULL
  table$scale <- if (options$scale == "auto") detect_scale(table, probes$log2) else options$scale
  probes$log2 <- to_log2(probes$log2, table$scale)
  # R would collect the blocks only later, and sorting on top of them sets the peak of memory.
  if (nrow(probes) > 2e6) gc()
  probes <- sort_probes(probes)
  check_one_row_a_probe(probes, table, options)
  report_reading(file, table, probes, read)
  probes
}

# One row for each sample and probe.
stack_samples <- function(columns, table, file, options) {
  size <- length(columns$start)
  count <- length(table$values)
  each <- function(column) if (count == 1) column else rep(column, count)
  samples <- sample_names(names(table$values), file)
  values <- columns[paste0("value", seq_len(count))]
  probes <- list2DF(list(
    sample = if (is.null(columns$sample)) rep(samples, each = size) else each(columns$sample),
    chromosome = each(columns$chromosome), start = each(columns$start), end = each(columns$end),
    log2 = if (count == 1) values[[1]] else unlist(values, use.names = FALSE),
    weight = if (is.null(columns$weight)) rep(1, size * count) else each(columns$weight)
  ))
  probes$gene <- each(columns$gene)
  if (is.null(columns$sample)) probes else keep_samples(probes, options$samples)
}

sample_names <- function(headings, file) {
  if (length(headings) == 1 && isTRUE(nzchar(names(file), keepNA = TRUE))) {
    return(names(file))
  }
  if (anyNA(headings)) file_stem(file) else headings
}

keep_samples <- function(probes, samples) {
  if (is.null(samples)) {
    return(probes)
  }
  absent <- setdiff(samples, probes$sample)
  if (length(absent) > 0) {
    known <- listing(quoted(unique(probes$sample)))
    unreadable("`samples` names %s, but its samples are %s.", quoted(absent[1]), known)
  }
  take_rows(probes, probes$sample %in% samples)
}

file_stem <- function(file) {
  name <- sub("[.](b?gz|bz2|xz|zip)$", "", basename(file), ignore.case = TRUE)
  sub("(.)[.][[:alnum:]]+$", "\\1", name)
}

# Samples in a column that was not recognised would otherwise be averaged into one.
check_one_row_a_probe <- function(probes, table, options) {
  suspect <- table$format == "table" && length(table$values) == 1 &&
    length(table$unexplained) > 0 && is.null(table$roles$sample) && is.null(options$samples)
  if (suspect && 2 * data.table::uniqueN(probes, by = c("chromosome", "start")) <= nrow(probes)) {
    unreadable(
      "most positions repeat. If a column names the samples, set `columns = c(sample = %s)`. %s",
      quoted(table$unexplained[1]), "If not, name the column of values with `samples`."
    )
  }
}
