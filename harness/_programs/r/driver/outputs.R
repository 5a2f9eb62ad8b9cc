# The numbers that can be taken from a value. A key names a root, such as "returned" or "local:x",
# and then the way to a part: "/2" for an entry of a list, "/c2" for a column, "/r2" for a row,
# "/s2.1" for column 2 of the first of the samples that share a data frame, "/l" for the
# numbers of a factor's levels, and "/w" for the codes of words.

MOST_COLUMNS <- 12 # a longer list or a wider matrix is taken only as a whole
MOST_OUTPUTS <- 24
MOST_GROUPS <- 8
LONGEST_WORD <- 40
DEEPEST_OUTPUT <- 2
NOT_SAMPLES <- c("table", "density", "htest", "histogram", "acf", "lm", "summaryDefault", "formula")
ANY_FORM <- list(columns = 2, flat_pairs = FALSE, rejection = FALSE)

# A vector, or a matrix with its long side down. NULL if `x` is anything else.
table_of <- function(x) {
  if (is.double(x) && is.null(attributes(x))) {
    return(x)
  }
  if (!(is.atomic(x) || is.list(x)) || is.character(x) || inherits(x, NOT_SAMPLES)) {
    return(NULL)
  }
  x <- drop(tolerate(as_array(x, ANY_FORM)))
  if (is.matrix(x) && nrow(x) < ncol(x)) t(x) else x
}

# The first column that tells samples apart, by a yes or no or in blocks of rows.
grouping_of <- function(x) {
  for (by in if (is.data.frame(x)) which(vapply(x, is.atomic, NA))) {
    marks <- as.vector(x[[by]])
    blocks <- length(rle(marks)$values)
    either <- !is.numeric(marks) && length(unique(marks)) == 2
    if (either || (blocks > 1 && blocks <= min(MOST_GROUPS, nrow(x) / 2))) {
      kinds <- sort(unique(marks))
      return(list(by = by, marks = kinds, sample = match(marks, kinds, nomatch = 0)))
    }
  }
}

grouped_steps <- function(x) {
  grouping <- grouping_of(x)
  if (is.null(grouping)) {
    return(NULL)
  }
  columns <- setdiff(which(vapply(x, is.numeric, NA)), grouping$by)
  at <- expand.grid(column = columns, sample = seq_along(grouping$marks))
  called <- sprintf(
    "column `%s` where `%s` is `%s`",
    names(x)[at$column], names(x)[grouping$by], as.character(grouping$marks)[at$sample]
  )
  structure(sprintf("s%d.%d", at$column, at$sample), names = called)
}

# As code_of_word does in Python.
codes_of_words <- function(x) {
  words <- unique(as.vector(x))
  code <- function(word) Reduce(function(a, b) (31 * a + b) %% (2^31 - 1), utf8ToInt(word), 0)
  vapply(enc2utf8(words), code, 0, USE.NAMES = FALSE)[match(x, words)]
}

part_of <- function(x, step) {
  side <- substr(step, 1, 1)
  if (side == "w") {
    return(codes_of_words(x))
  }
  if (side == "l") {
    return(as.integer(x))
  }
  if (side == "s") {
    at <- as.integer(strsplit(substring(step, 2), ".", fixed = TRUE)[[1]])
    return(x[[at[1]]][grouping_of(x)$sample == at[2]])
  }
  if (side != "c" && side != "r") {
    return(x[[as.integer(step)]])
  }
  i <- as.integer(substring(step, 2))
  if (!is.matrix(x)) x[i] else if (side == "c") x[, i] else x[i, ]
}

# A function that takes the output `key` from a list of roots.
picker <- function(key) {
  steps <- strsplit(key, "/", fixed = TRUE)[[1]]
  root <- steps[1]
  steps <- steps[-1]
  function(roots) {
    x <- roots[[root]]
    for (step in steps) if (length(x)) x <- part_of(x, step)
    x
  }
}

# The steps to the parts of `x`, named by what people would call them.
steps_into <- function(x) {
  if (is.character(x)) {
    few <- length(x) && !anyNA(x) && length(unique(as.vector(x))) < MOST_OUTPUTS
    return(if (few && all(nchar(x, "bytes") <= LONGEST_WORD)) c("the words" = "w"))
  }
  if (is.factor(x)) {
    return(c("the number of each level" = "l"))
  }
  if (is.matrix(x) && min(dim(x)) > 1) {
    side <- if (nrow(x) < ncol(x)) 1 else 2
    count <- dim(x)[side]
    given <- dimnames(x)[[side]]
    word <- c("row", "column")[side]
    prefix <- c("r", "c")[side]
  } else if (is.list(x) || (is.numeric(x) && !is.null(names(x)))) {
    count <- length(x)
    given <- names(x)
    word <- if (is.data.frame(x)) "column" else "entry"
    prefix <- ""
  } else {
    return(NULL)
  }
  if (count == 0 || count > MOST_COLUMNS || inherits(x, NOT_SAMPLES)) {
    return(NULL)
  }
  if (is.null(given)) given <- character(count)
  called <- ifelse(nzchar(given) & !is.na(given), sprintf("`%s`", given), seq_len(count))
  c(structure(paste0(prefix, seq_len(count)), names = paste(word, called)), grouped_steps(x))
}

# `roots` is a list by key. A root that repeats an earlier output is left out.
outputs_of <- function(roots, most_values) {
  outputs <- tables <- list()
  add <- function(x, key, path, parent) {
    table <- table_of(x)
    if (length(table)) {
      is_copy <- length(path) == 0 && any(vapply(tables, identical, NA, table))
      if (is_copy || length(outputs) >= MOST_OUTPUTS) return()
      tables[[length(tables) + 1]] <<- table
      outputs[[length(outputs) + 1]] <<- list(
        key = key, path = as.character(path), parent = parent,
        shape = if (is.matrix(table)) dim(table) else if (length(table) > 1) length(table),
        sample = first_values(table, most_values)
      )
    }
    steps <- if (length(path) < DEEPEST_OUTPUT) steps_into(x)
    for (i in seq_along(steps)) {
      step <- steps[[i]]
      whole <- if (length(table)) key else ""
      add(part_of(x, step), paste0(key, "/", step), c(names(steps)[i], path), whole)
    }
  }
  for (key in names(roots)) add(roots[[key]], key, NULL, "")
  outputs
}

first_values <- function(table, most) {
  if (is.matrix(table)) {
    table <- t(table[seq_len(min(nrow(table), max(1, most %/% ncol(table)))), , drop = FALSE])
  }
  as.double(table[seq_len(min(length(table), most))])
}

# The vectors that a function made for itself.
locals_of <- function(frame, parameters) {
  names <- setdiff(ls(frame), parameters)
  values <- mget(names, frame)
  names(values) <- sprintf("local:%s", names)
  values[lengths(values) > 1]
}
