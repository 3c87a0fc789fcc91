# A file as blocks of UTF-8 lines, however it was compressed or encoded. Blocks bound the memory,
# and let R see an interrupt between them.

block_bytes <- 2^22
long_line <- "it has a line of over 4 MB, so it is binary or not a table."

check_path <- function(file) {
  if (!is.character(file) || length(file) != 1 || is.na(file) || !nzchar(file)) {
    fail("`file` must be the path of a file, but is %s.", describe(file))
  }
  path.expand(file)
}

using <- function(connection, use) {
  force(connection)
  on.exit(close(connection))
  use(connection)
}

# Stops reading. `reading()` adds the name of the file.
unreadable <- function(format, ...) {
  stop(errorCondition(sprintf(format, ...), class = "fusedpath_unreadable"))
}

# Runs `code`, and gives whatever stops the reading of `file` as a `fusedpath_error`.
reading <- function(file, code) {
  refuse <- function(reason) fail("Cannot read %s: %s", listing(quoted(file)), reason)
  tryCatch(code, error = function(error) {
    if (inherits(error, "fusedpath_unreadable")) refuse(conditionMessage(error))
    if (is_out_of_memory(error)) refuse("memory ran out. Free some, or read fewer rows at once.")
    stop(error)
  })
}

# Returns `use(next_block)`, where each call of `next_block()` gives a string of whole lines, or
# NULL at the end. The number of lines in the file is its attribute "lines".
read_text <- function(file, encoding, use) {
  path <- check_path(file)
  check_encoding(encoding)
  reading(file, {
    packing <- find_packing(path)
    lines <- survey_file(path, packing)
    using(open_bytes(path, packing), function(connection) {
      use(structure(text_blocks(line_blocks(connection), encoding, file), lines = lines))
    })
  })
}

check_encoding <- function(encoding) {
  works <- function() !is.na(tryCatch(iconv("", encoding, "UTF-8"), error = function(error) NA))
  if (!is.null(encoding) && !(is.character(encoding) && length(encoding) == 1 && works())) {
    fail("`encoding` must be a name from iconvlist(), but is %s.", describe(encoding))
  }
}

text_blocks <- function(next_lines, encoding, file) {
  told <- !is.null(encoding)
  function() {
    bytes <- next_lines()
    if (length(bytes) == 0) {
      return(NULL)
    }
    text <- from_encoding(unix_lines(bytes), encoding)
    if (!validUTF8(text)) {
      if (!told) {
        inform("%s is not UTF-8. Reading it as Windows-1252: set `encoding` if not.", quoted(file))
      }
      told <<- TRUE
      text <- mend_bytes(text)
      if (!validUTF8(text)) unreadable("it is not valid text. Check `encoding`.")
    }
    Encoding(text) <- "UTF-8"
    unfold_quotes(if (startsWith(text, "\ufeff")) substring(text, 2, nchar(text)) else text)
  }
}

# Blocks of bytes that end where a line does.
line_blocks <- function(connection) {
  decode <- NULL
  rest <- raw()
  function() {
    bytes <- read_bytes(connection)
    if (is.null(decode)) decode <<- wide_decoder(bytes)
    ended <- length(bytes) < block_bytes
    bytes <- c(rest, decode(bytes))
    if (ended && any(utils::tail(bytes, 1) != as.raw(10))) bytes <- c(bytes, as.raw(10))
    whole <- if (ended) length(bytes) else last_line_end(bytes)
    rest <<- bytes[whole + seq_len(length(bytes) - whole)]
    `length<-`(bytes, whole)
  }
}

# The last byte is passed over, in case it is the first half of CRLF.
last_line_end <- function(bytes) {
  for (span in c(4096, Inf)) {
    tail <- utils::tail(seq_len(max(length(bytes) - 1, 0)), span)
    bare_return <- bytes[tail] == as.raw(13) & bytes[tail + 1] != as.raw(10)
    is_end <- bytes[tail] == as.raw(10) | bare_return
    if (any(is_end)) {
      return(max(tail[is_end]))
    }
  }
  unreadable(long_line)
}

unix_lines <- function(bytes) {
  if (length(grepRaw(as.raw(0), bytes, fixed = TRUE)) > 0) {
    unreadable("it has zero bytes (NULs) in it, so it is binary or damaged. Export it as text.")
  }
  gsub("\r\n?", "\n", rawToChar(bytes), perl = TRUE, useBytes = TRUE)
}

# A function that turns successive blocks of UTF-16 into UTF-8, or passes others on. It goes by the
# byte-order mark or, as the first character of a table is ASCII, by the zero beside it.
wide_decoder <- function(first_bytes) {
  start <- as.integer(first_bytes[1:4])
  little <- all(start[1:2] == c(255, 254)) || identical(start == 0, c(FALSE, TRUE, FALSE, TRUE))
  big <- all(start[1:2] == c(254, 255)) || identical(start == 0, c(TRUE, FALSE, TRUE, FALSE))
  if (length(first_bytes) < 4 || !(little || big)) {
    return(identity)
  }
  held <- raw()
  function(bytes) {
    # The first half of a surrogate pair waits for the second.
    waits <- length(bytes) > 1 && as.integer(bytes[length(bytes) - big]) %/% 4 == 54
    bytes <- c(held, bytes)
    held <<- utils::tail(bytes, 2 * waits)
    length(bytes) <- length(bytes) - length(held)
    from <- if (big) "UTF-16BE" else "UTF-16LE"
    text <- tryCatch(iconv(list(bytes), from, "UTF-8"), error = function(error) NA)
    if (is.na(text)) unreadable("it starts as UTF-16 text, but is binary or damaged.")
    charToRaw(text)
  }
}

# UTF-16 has been decoded already.
from_encoding <- function(text, encoding) {
  if (is.null(encoding) || grepl("^(UTF|UCS)-?(16|2)", encoding, ignore.case = TRUE)) {
    return(text)
  }
  text <- iconv(text, encoding, "UTF-8")
  if (is.na(text)) unreadable("it is not valid %s. Check `encoding`.", quoted(encoding))
  text
}

# Takes each byte that is no part of a UTF-8 character as Windows-1252, since edits mix the two.
mend_bytes <- function(text) {
  character <- "[\\xc2-\\xdf]%1$s|[\\xe0-\\xef]%1$s{2}|\\xf0%1$s{3}"
  stray <- sprintf("(?:%s)(*SKIP)(*FAIL)|[\\x80-\\xff]", sprintf(character, "[\\x80-\\xbf]"))
  at <- setdiff(gregexpr(stray, text, perl = TRUE, useBytes = TRUE)[[1]], -1)
  bytes <- charToRaw(text)
  mended <- iconv(as.list(bytes[at]), "CP1252", "UTF-8", sub = "?", toRaw = TRUE)
  widths <- replace(rep(1L, length(bytes)), at, lengths(mended))
  bytes <- rep(bytes, widths)
  bytes[sequence(widths[at], cumsum(widths)[at] - widths[at] + 1L)] <- as.raw(unlist(mended))
  rawToChar(bytes)
}

# Replaces the line breaks inside short quoted cells by spaces, so that a line is a row.
unfold_quotes <- function(text) {
  if (!grepl("\"", text, fixed = TRUE, useBytes = TRUE)) {
    return(text)
  }
  cell <- "(?<![^\t,;\n])\"(?:%s|\"\"){0,200}+\"(?=[\t,;\n])"
  folded <- paste0(sprintf(cell, "[^\"\n]"), "(*SKIP)(*FAIL)|", sprintf(cell, "[^\"\t]"))
  found <- gregexpr(folded, text, perl = TRUE, useBytes = TRUE)[[1]]
  if (found[1] < 0) {
    return(text)
  }
  bytes <- charToRaw(text)
  inside <- sequence(attr(found, "match.length"), found)
  bytes[inside[bytes[inside] == as.raw(10)]] <- charToRaw(" ")
  `Encoding<-`(rawToChar(bytes), "UTF-8")
}
