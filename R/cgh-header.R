# Finds the table in a text: its header, its separator, and what its columns are.

# What each column may be called, once in lower case and stripped of all but letters and digits.
# Where a file has several for one role, the earlier pattern wins.
unit_suffix <- "(in)?(bp|kb|mb)?(hg[0-9]+|grch[0-9]+)?"
role_patterns <- list(
  chromosome = c("chr(om(osome)?)?(name|id|no|number)?", "seqnames?|contig|scaffold|ch"),
  start = paste0(c(
    "((chr|chrom|loc|pos|position|bin)?(start|begin)(pos|position)?)",
    "((physical|chr|chrom|chromosomal|genomic|map|bp|kb)?(pos|position))",
    "(maploc|mapinfo|location|coordinate|bp|kb|mb)"
  ), unit_suffix),
  end = paste0("(chr|chrom|loc|pos|position|bin)?(end|stop)(pos|position)?", unit_suffix),
  locus = "systematicname|locus|region",
  log2 = c(
    "log2(r|ratios?|fc)?", "logrratio|lrr|logr|logratios?", "log10(ratio)?",
    "ratio|copynumber|cn|value"
  ),
  weight = "weights?",
  sample = c("sampleid", "sample", "samplename", "patient(id)?|profileid|array(id)?", "id"),
  probe = c("snpname|probe(name|id|setid)?|snp(id)?|marker(name|id)?|clone(name|id)?", "name"),
  gene = "genes?(name|symbol)?s?|(hugo|hgnc)?symbol",
  control = "controltype",
  count = "nummark(ers)?|n(um|umberof)?probes|probes|nbrofloci|nmarkers"
)

plain_names <- function(names) {
  tolower(gsub("[^\\p{L}\\p{N}]", "", names, perl = TRUE))
}

# The index of the column for each role that has one. The user's `columns` come first.
column_roles <- function(names, columns = NULL) {
  plain <- plain_names(names)
  roles <- vapply(columns, match_names, integer(1), names = names)
  for (role in setdiff(names(role_patterns), names(roles))) {
    found <- unlist(lapply(sprintf("^(%s)$", role_patterns[[role]]), grep, plain, perl = TRUE))
    roles[role] <- setdiff(found, roles)[1]
  }
  as.list(roles[!is.na(roles)])
}

# Exact names first, then those that differ only in case.
match_names <- function(wanted, names) {
  exact <- match(wanted, names)
  ifelse(is.na(exact), match(tolower(wanted), tolower(names)), exact)
}

split_lines <- function(text) {
  strsplit(text, "\n", fixed = TRUE)[[1]]
}

split_fields <- function(line, sep) {
  fields <- suppressWarnings(scan(
    text = line, what = "", sep = if (sep == " ") "" else sep, quote = "\"",
    na.strings = character(), quiet = TRUE, encoding = "UTF-8"
  ))
  trim(fields)
}

trim <- function(text) {
  trimws(text, whitespace = "[\\h\\v]")
}

separators <- c("\t", ",", ";", "|", " ")
remark_pattern <- "^\"?(#|(track|browser)\\s|```)"
blank_pattern <- "^[\\s,;|\"]*$"

content_lines <- function(lines) {
  grep(paste0(remark_pattern, "|", blank_pattern), lines, perl = TRUE, invert = TRUE)
}

# The first of `lines` that `is_header(fields)` accepts: a list of the column `names`, the `sep`,
# the number of lines to `skip`, and the `preamble` above. Or NULL.
find_header <- function(lines, is_header) {
  remark <- grepl(remark_pattern, lines, perl = TRUE)
  rows <- content_lines(lines)
  # The last remark before the data may be the header, as in "#chrom start end".
  worded <- rows[!has_number(lines[rows])]
  likely <- union(utils::head(worded, 50), utils::head(rows, 50))
  for (index in c(sort(likely), rev(utils::head(which(remark), 200)))) {
    below <- lines[utils::head(rows[rows > index], 20)]
    for (sep in separators[vapply(separators, grepl, NA, lines[index], fixed = TRUE)]) {
      names <- split_fields(sub("^#+ *", "", lines[index]), sep)
      if (is_header(names) && heads_rows(names, below, sep, is_header)) {
        names <- add_row_names(names, below, sep)
        return(list(names = names, sep = sep, skip = index, preamble = lines[seq_len(index - 1)]))
      }
    }
  }
  NULL
}

# Whether the rows `below` fit `names`, so that a title which mentions columns is not the header.
heads_rows <- function(names, below, sep, is_header) {
  if (length(below) == 0) {
    return(TRUE)
  }
  counts <- count_fields(below, sep)
  fits <- if (sep == " ") counts %in% (length(names) + 0:1) & has_number(below[1]) else counts > 1
  any(fits) && !is_header(split_fields(below[1], sep))
}

has_number <- function(lines) {
  grepl("(^|[\t,;| ])\"?-?[0-9]*[.,]?[0-9]+\"?([\t,;| ]|$)", lines, perl = TRUE)
}

# `write.table()` gives row names no heading.
add_row_names <- function(names, below, sep) {
  one_more <- count_fields(below, sep) == length(names) + 1
  open_ended <- sep != " " & endsWith(below, sep)
  if (length(below) > 0 && all(one_more) && !all(open_ended)) c("", names) else names
}

count_fields <- function(lines, sep) {
  quoted_cell <- sprintf("(?<![^%1$s]) *\"(?:[^\"]|\"\")*+\" *(?![^%1$s])", sep)
  if (sep == " ") {
    lines <- gsub("[ \t]+", " ", trimws(gsub("\"[^\"]*\"", "x", lines, perl = TRUE)), perl = TRUE)
  } else {
    lines <- gsub(quoted_cell, "", lines, perl = TRUE)
  }
  nchar(lines, "bytes") - nchar(gsub(sep, "", lines, fixed = TRUE), "bytes") + 1L
}

# The same for bedGraph, which has no header: a label, two positions and a value.
find_bedgraph <- function(lines) {
  rows <- content_lines(lines)
  for (index in utils::head(rows, 10)) {
    for (sep in separators) {
      above <- lines[rows[rows < index]]
      titles_only <- all(count_fields(above, sep) < 4 | endsWith(above, sep))
      if (titles_only && is_bedgraph_row(split_fields(lines[index], sep))) {
        return(list(
          names = c("chromosome", "start", "end", "value"), sep = sep, skip = index - 1,
          preamble = lines[seq_len(index - 1)], headless = TRUE
        ))
      }
    }
  }
  NULL
}

is_bedgraph_row <- function(fields) {
  length(fields) >= 4 && all(grepl("^[0-9]", fields[2:3])) && !any(nzchar(fields[-(1:4)]))
}

# The header of the first block, with the block's remaining text as `body`.
locate_table <- function(text, find, advice) {
  if (is.null(text) || !grepl("[^[:space:]]", text, perl = TRUE)) unreadable("it is empty.")
  lines <- split_lines(text)
  table <- find(utils::head(lines, 5000))
  if (is.null(table)) {
    shown <- c(content_lines(lines), 1)
    unreadable("%s Line %d is %s.", advice, shown[1], quoted(substr(lines[shown[1]], 1, 120)))
  }
  table$body <- paste0(lines[seq_along(lines) > table$skip], "\n", collapse = "")
  table
}
