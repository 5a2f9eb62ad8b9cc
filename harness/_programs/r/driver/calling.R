# Calling the submission's function, whichever way it takes its arguments.

PROBE_SIZE <- 257 # enough uniforms to show whether a function treats each on its own
CALLS_AT_ONCE <- 2048

formula_functions <- list()

# Whatever name or extra argument the student gives it, a Formula takes the first value.
as_function <- function(formula) {
  f <- formula_functions[[formula$source]]
  if (is.null(f)) {
    f <- formula_functions[[formula$source]] <<- eval(str2expression(formula$source), unwatched)
  }
  if (!formula$random) {
    return(function(...) {
      steps <<- steps + 1
      if (formula$tallied) proposed <<- proposed + length(..1)
      f(..1)
    })
  }
  function(...) {
    x <- f(if (...length()) ..1 else 1)
    steps <<- steps + 1
    proposed <<- proposed + NROW(x)
    x
  }
}

as_argument <- function(x) {
  if (!is.list(x)) x else if (is.null(x$source)) lapply(x$items, as_argument) else as_function(x)
}

# Where a parameter's value is kept, apart from `.size` and the other names below.
holder <- function(parameter) paste0(".given_", parameter)

# A function of `.i` that calls the sampler. What varies is set in its environment.
make_call <- function(f, name, target, kept = NULL) {
  slots <- target$slots
  arguments <- target$arguments
  scope <- new.env(parent = globalenv())
  scope[[name]] <- f
  passed <- lapply(seq_along(slots), function(k) {
    variable <- as.name(holder(names(slots)[k]))
    switch(slots[[k]],
      count = quote(.size),
      seed = quote(.seeds[[.calls + .i]]),
      uniforms = bquote(if (.whole) .(variable) else .(variable)[[.i]]),
      generator = stats::runif,
      nothing = NULL,
      if (is.list(given <- arguments[[names(slots)[k]]]) && !is.null(given$per_call)) {
        assign(as.character(variable), function(i) next_of(given$per_call, i), envir = scope)
        bquote(.(variable)(.calls + .i))
      } else {
        assign(as.character(variable), as_argument(given), envir = scope)
        variable
      }
    )
  })
  names(passed) <- names(slots)
  as.function(c(alist(.i = ), as.call(c(as.name(name), passed, kept))), envir = scope)
}

give_uniforms <- function(scope, names, size) {
  for (name in names) assign(holder(name), stats::runif(size), envir = scope)
}

# A function of u may be written for one u, and then be silently wrong for many, as with min(u, v).
# It is given a vector only if that changes nothing, or if it cannot take a single value.
takes_vectors <- function(call, names, form) {
  scope <- environment(call)
  give_uniforms(scope, names, PROBE_SIZE)
  draws_of <- function(whole) {
    scope$.whole <- whole
    tryCatch(error = function(e) NULL, if (whole) {
      read_result(call(1), PROBE_SIZE, form)[[1]]
    } else {
      read_singles(lapply(seq_len(PROBE_SIZE), call), form)[[1]]
    })
  }
  singly <- draws_of(FALSE)
  together <- draws_of(TRUE)
  if (length(singly) == 0 || all(is.na(singly))) {
    return(!is.null(together))
  }
  isTRUE(all.equal(singly, together, tolerance = 1e-12))
}

singles <- function(values) structure(list(values), class = "singles")

# Plain numbers are joined as they come: a long list of them keeps R's garbage collector busy.
one_by_one <- function(first, call, size, form) {
  plain <- form$columns == 1 && is.numeric(first) && is.null(attributes(first))
  chunks <- lapply(seq_len(ceiling((size - 1) / CALLS_AT_ONCE)) - 1, function(k) {
    values <- lapply(seq.int(2 + k * CALLS_AT_ONCE, min(size, 1 + (k + 1) * CALLS_AT_ONCE)), call)
    flat <- if (plain && all(lengths(values) == 1)) unlist(values, FALSE, FALSE)
    if (is.numeric(flat)) flat else values
  })
  if (plain && length(first) == 1 && !any(vapply(chunks, is.list, NA))) {
    return(as.double(c(first, unlist(chunks))))
  }
  singles(c(list(first), unlist(lapply(chunks, as.list), recursive = FALSE)))
}

# Whether a function that takes no count has one of its own built in.
is_batch <- function(value, form) {
  if (is.list(value) && !is.data.frame(value) && length(value) <= form$columns + MOST_EXTRAS) {
    return(any(lengths(value) > form$columns))
  }
  spare <- if (is.null(names(value))) form$rejection else MOST_EXTRAS
  length(unlist(value)) > form$columns + spare
}

# The surplus is dropped, so a count of proposals would no longer belong to the draws.
gather <- function(first, call, size, form) {
  batches <- list(read_result(first, Inf, form)[[1]])
  rows <- NROW(batches[[1]])
  while (rows < size && (made <- length(batches)) < size) {
    batches[[made + 1]] <- read_result(call(made + 1), Inf, form)[[1]]
    rows <- rows + NROW(batches[[made + 1]])
  }
  draws <- do.call(if (is.matrix(batches[[1]])) rbind else c, batches)
  structure(list(utils::head(draws, size), NaN), class = "already_read")
}

# A function of the size, which makes one call as the judge counts them.
function_runner <- function(call, target, form) {
  slots <- target$slots
  scope <- environment(call)
  scope$.seeds <- seq_len(PROBE_SIZE)
  scope$.calls <- 0
  uniform_names <- names(slots)[slots == "uniforms"]
  whole <- "count" %in% slots || form$columns == IN_PARTS || !is.null(target$listed) ||
    if (length(uniform_names)) takes_vectors(call, uniform_names, form) else isTRUE(target$own_size)
  scope$.whole <- whole
  scope$.seeds <- target$seeds
  function(size) {
    scope$.size <- size
    give_uniforms(scope, uniform_names, c(target$listed, size)[1])
    on.exit(scope$.calls <- scope$.calls + if (whole) 1 else size)
    if (whole) {
      return(call(1))
    }
    if (size == 0) {
      return(numeric())
    }
    first <- call(1)
    if (is_batch(first, form)) {
      return(gather(first, call, size, form))
    }
    one_by_one(first, call, size, form)
  }
}

script_runner <- function(name, ids, texts) {
  steps <- Map(step_for, ids, texts, loops = grepl("for|while|repeat", texts))
  function(size) {
    for (step in steps) step()
    get(name, globalenv(), inherits = FALSE)
  }
}

# Compiling costs more than most vectorised samplers take, so only loops are compiled.
with_compiler <- function(wanted, work) {
  if (wanted) {
    compile_watchers()
    on.exit(compiler::enableJIT(0))
    compiler::enableJIT(2) # a loop at the top level would be compiled at every run
  }
  work
}

runner_for <- function(target, form) {
  if (!is.null(target$outputs)) {
    site_runner(target, form)
  } else if (is.null(target$texts)) {
    function_runner(make_call(sampler, target$name, target), target, form)
  } else {
    script_runner(target$name, target$ids, target$texts)
  }
}
