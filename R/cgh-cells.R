# From lines to cells. `fread()` does the parsing, but it may skip or guess where lines are ragged,
# so its result counts only if it has exactly one row for each line.

# The start of a row of totals.
total_pattern <- function(sep) {
  sprintf("^\"?((?i:(?:grand )?totals?|sum|mean|average)):?\"?[%s]", sep)
}

# The columns `select` of a block whose first line is number `first`. Those in `as_text` are
# character, and the others as `fread()` finds them. Also gives each row's `line`, the number of
# `lines` in the block, and what `regular_rows()` found.
read_cells <- function(text, table, first, select, as_text) {
  lines <- length(grepRaw("\n", charToRaw(text), fixed = TRUE, all = TRUE))
  rows <- list(line = seq.int(first, length.out = lines))
  # These lines could pass for rows.
  strays <- paste0("(?m)^\"?track\\s|", total_pattern(table$sep))
  cells <- if (!grepl(strays, text, perl = TRUE, useBytes = TRUE)) {
    fread_exactly(text, lines, table, select, as_text)
  }
  if (is.null(cells)) {
    rows <- regular_rows(split_lines(text), rows$line, table)
    text <- paste0(rows$text, "\n", collapse = "")
    cells <- fread_exactly(text, length(rows$line), table, select, as_text)
  }
  if (is.null(cells)) {
    suspect <- c(rows$line[grepl("\"", rows$text, fixed = TRUE)], first)[1]
    unreadable("the quotes or separators are uneven, from about line %.0f on.", suspect)
  }
  c(list(cells = cells, lines = lines), rows)
}

fread_exactly <- function(text, rows, table, select, as_text) {
  if (rows == 0) {
    return(rep(list(character()), length(select)))
  }
  header <- paste0("V", seq_along(table$names))
  clean <- TRUE
  cells <- withCallingHandlers(
    tryCatch(
      data.table::fread(
        text = paste0(paste(header, collapse = table$sep), "\n", text), sep = table$sep,
        header = TRUE, select = select, colClasses = list(character = as_text), dec = ".",
        integer64 = "double", logical01 = FALSE, na.strings = "NA", encoding = "UTF-8",
        nThread = 1, showProgress = FALSE, verbose = FALSE, data.table = FALSE
      ),
      error = function(error) if (is_out_of_memory(error)) stop(error)
    ),
    # Leaving `fread()` at a warning would skip its clean-up.
    warning = function(warning) {
      clean <<- FALSE
      invokeRestart("muffleWarning")
    }
  )
  exact <- clean && identical(names(cells), header[select]) && nrow(cells) == rows
  if (exact) unname(as.list(cells))
}

# Drops blank lines, remarks and totals, pads short rows and refuses long ones. Also gives the lines
# of the `short` rows and the `totals`, and the `tracks` that start among them.
regular_rows <- function(text, line, table) {
  sep <- table$sep
  width <- length(table$names)
  if (sep == " ") text <- gsub("[ \t]+", " ", trimws(text), perl = TRUE)
  count <- count_fields(text, sep)
  track <- !is.null(table$row) & grepl("^\"?track\\s.*=", text, perl = TRUE)
  remark <- track | (grepl(remark_pattern, text, perl = TRUE) & count != width)
  keep <- !remark & !grepl(blank_pattern, text, perl = TRUE)
  totals <- which(keep)[total_rows(text[keep], table)]
  keep[totals] <- FALSE
  # Empty cells past the last column hold nothing to lose.
  long <- which(keep & count > width)
  text[long] <- sub(sprintf("(\\Q%s\\E *)+$", sep), "", text[long], perl = TRUE)
  short <- keep & count < width
  count[long] <- count_fields(text[long], sep)
  first <- which(keep & (count > width | (short & sep == " ")))[1]
  if (!is.na(first)) {
    unreadable(
      "line %.0f has %s, but the table has %s.",
      line[first], counted(count[first], "field"), counted(width, "column")
    )
  }
  padding <- strrep(sep, width - count[keep])
  list(
    text = paste0(text[keep], padding), line = line[keep], short = line[short],
    totals = line[totals], tracks = list(text = text[track], line = line[track])
  )
}

# No chromosome is called "Total". A sample may be, unless it has just one row, below all others.
total_rows <- function(text, table) {
  found <- grep(total_pattern(table$sep), text, perl = TRUE)
  label <- captured(total_pattern(table$sep), text[found])
  last_other <- max(setdiff(seq_along(text), found), 0)
  alone <- !label %in% label[duplicated(label)]
  found[isTRUE(table$roles$chromosome == 1) | (alone & found > last_other & last_other > 0)]
}

# The first rows of every column, as text.
preview_cells <- function(table) {
  lines <- split_lines(table$body)
  text <- paste0(utils::head(lines, 2000), "\n", collapse = "")
  every <- seq_along(table$names)
  lapply(read_cells(text, table, table$skip + 1, every, every)$cells, trim)
}
