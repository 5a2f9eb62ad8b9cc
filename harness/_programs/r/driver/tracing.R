# Seeing the calls that a submission makes of its own functions, while it is surveyed.

MOST_CALLS <- 6
MOST_SEEN_VALUES <- 400
MOST_KEPT_BYTES <- 4e5
THINNING <- 1.3 # of a function that is called again and again, ever fewer calls are looked at
ARITHMETIC <- c(
  "c", "+", "-", "*", "/", "^", "(", ":", "sqrt", "exp", "log", "pi", "rep", "diag", "matrix"
)
NO_RESULT <- new.env()

open_calls <- list()

untraced <- function(f) if (is.null(attr(f, "untraced"))) f else attr(f, "untraced")

is_authors <- function(f) {
  is.function(f) && !is.primitive(f) && !is.object(f) &&
    (identical(topenv(environment(f)), globalenv()) || is.function(environment(f)$FUN))
}

# The author's own on.exit() would take the place of ours.
also_on_exit <- function(expr = NULL, ...) {
  do.call(on.exit, list(substitute(expr), add = TRUE), envir = parent.frame())
}

traced <- function(f, name) {
  original <- f <- untraced(f)
  round <- tally <- due <- -1
  is_due <- function() {
    if (is.null(listener)) {
      return(FALSE)
    }
    if (round != running$round) {
      round <<- running$round
      tally <<- due <<- 0
    }
    if ((tally <<- tally + 1) < due) {
      return(FALSE)
    }
    due <<- if (tally > MOST_CALLS) tally * THINNING else 0
    enter_call(name, original, parent.frame(), parent.frame(2))
  }
  leaving <- as.call(list(leave_call, call("returnValue", NO_RESULT)))
  work <- do.call(substitute, list(body(f), list(on.exit = also_on_exit)))
  body(f) <- call("{", call("if", as.call(list(is_due)), call("on.exit", leaving)), work)
  structure(f, untraced = original)
}

# Whether an expression means the same at the top level, before the statement, as it does here.
is_portable <- function(expression, caller) {
  names <- all.names(expression)
  while (!identical(caller, globalenv())) {
    if (identical(caller, emptyenv()) || any(names %in% names(caller))) return(FALSE)
    caller <- parent.env(caller)
  }
  length(changed_among(names)) == 0
}

# Inside a function, only its digits tell a random number from a parameter.
looks_random <- function(value, expression, caller) {
  is_ragged <- function(x) {
    x <- if (is.double(x)) x[seq_len(min(length(x), 20))]
    length(x) && any(abs(x - signif(x, 6)) > 1e-11 * abs(x), na.rm = TRUE) &&
      !any(vapply(running$plain, identical, NA, x))
  }
  from_ragged <- function(name) name != "pi" && is_ragged(tolerate(unlist(get0(name, caller))))
  (consumed > 0 || running$reads_random) && is_ragged(value) &&
    any(vapply(all.vars(expression), from_ragged, NA))
}

# The parameter `name`, as the call that has `frame` was given it.
given_argument <- function(name, frame, caller) {
  expression <- eval(call("substitute", as.name(name)), frame)
  portable <- is_portable(expression, caller)
  before <- watch_from_here()
  value <- tolerate(frame[[name]])
  drew <- watched_since(before)
  random <- !is.function(value) && (drew$consumed > 0 || if (portable) {
    any(all.vars(expression) %in% running$random)
  } else {
    looks_random(value, expression, caller)
  })
  if (!random && is.double(value) && length(running$plain) < MOST_SEEN_VALUES) {
    running$plain <- c(running$plain, list(value[seq_len(min(length(value), 20))]))
  }
  list(value = value, random = random, expression = if (portable) expression, drew = drew)
}

enter_call <- function(name, f, frame, caller) {
  parameters <- setdiff(names(formals(f)), "...")
  passed <- Filter(function(p) !eval(call("missing", as.name(p)), frame), parameters)
  given <- sapply(passed, given_argument, frame, caller, simplify = FALSE)
  set_here <- mget(changed_among(running$writes), globalenv())
  signature <- list(
    lapply(given, function(x) if (x$random) length(x$value) else x$value),
    set_here[names(set_here) %in% setdiff(all.names(body(f)), parameters)]
  )
  earlier <- running$signatures[[name]]
  if (length(earlier) >= MOST_CALLS || any(vapply(earlier, identical, NA, signature))) {
    return(FALSE)
  }
  running$signatures[[name]] <- c(earlier, list(signature))
  open_calls[[length(open_calls) + 1]] <<- list2env(list(
    name = name, f = f, frame = frame, given = given, set_here = set_here, ear = new_ear(),
    dots = if ("..." %in% names(formals(f))) tolerate(eval(quote(list(...)), frame)),
    started = processor_time(), before = watch_from_here()
  ))
  TRUE
}

leave_call <- function(result) {
  call <- open_calls[[length(open_calls)]]
  open_calls[[length(open_calls)]] <<- NULL
  call$drew <- watched_since(call$before)
  call$seconds <- processor_time() - call$started
  call$within <- vapply(open_calls, `[[`, "", "name")
  call$shown <- call$ear$heard()
  call$roots <- if (!is_overdue()) {
    returned <- if (!identical(result, NO_RESULT)) list(returned = result)
    c(returned, call$shown, locals_of(call$frame, names(call$given)))
  }
  running$calls <- c(running$calls, call)
}

# As text, for another R to read. Empty if it is too large to carry.
to_text <- function(value) {
  if (is.function(value)) value <- untraced(value)
  if (utils::object.size(value) > MOST_KEPT_BYTES && !is.function(value)) {
    return("")
  }
  bytes <- serialize(value, NULL, ascii = NA)
  if (length(bytes) > 4 * MOST_KEPT_BYTES) "" else rawToChar(bytes)
}

source_of <- function(expression) paste(deparse(expression, width.cutoff = 500), collapse = "\n")

describe_value <- function(value, random = FALSE) {
  numbers <- if (is.numeric(value) || (random && is.list(value))) tolerate(as.double(unlist(value)))
  whole <- length(numbers) <= MOST_SEEN_VALUES
  holds <- c(
    random = random, generator = identical(value, stats::runif), "function" = is.function(value),
    number = length(numbers) == 1, numbers = length(numbers) > 1, other = TRUE
  )
  list(
    kind = names(which.max(holds)),
    numbers = if (whole || random) utils::head(numbers, MOST_SEEN_VALUES),
    dim = if (whole && !random && is.matrix(value)) dim(value),
    size = length(numbers)
  )
}

describe_parameters <- function(f) {
  defaults <- as.list(formals(f))
  defaults <- defaults[names(defaults) != "..."]
  unname(Map(function(name, text) {
    known <- c(ARITHMETIC, setdiff(names(Filter(is.numeric, running$before)), names(defaults)))
    plain <- nzchar(text) && all(all.names(defaults[[name]]) %in% known)
    value <- if (plain) tolerate(eval(defaults[[name]], globalenv()))
    c(list(name = name, default = text), describe_value(value))
  }, as.character(names(defaults)), vapply(defaults, source_of, "")))
}

# A value that the replay is to be given, and the text that says which globals that needs.
carried <- function(value) {
  list(packed = to_text(value), text = if (is_authors(value)) source_of(untraced(value)) else "")
}

describe_call <- function(call) {
  random <- any(vapply(call$given, `[[`, NA, "random")) || call$name %in% running$random
  if (call$drew$consumed == 0 && !random) {
    return(NULL)
  }
  given <- lapply(call$given, function(x) {
    expression <- if (!is.null(x$expression)) source_of(x$expression)
    kept <- carried(if (!x$random || length(x$value) == 1) x$value)
    c(describe_value(x$value, x$random), kept, x$drew, list(expression = expression))
  })
  returned <- call$roots[["returned"]]
  c(call$drew, list(
    name = call$name, seconds = call$seconds, within = call$within, given = given,
    dots = if (length(call$dots)) to_text(call$dots), set_here = lapply(call$set_here, function(x) {
      c(describe_value(x), carried(x))
    }),
    outputs = outputs_of(call$roots, SAMPLE_VALUES), points = describe_points(names(call$shown)),
    shown = length(call$shown) > 0 || was_shown(returned)
  ))
}
