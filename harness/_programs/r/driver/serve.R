# The conversation with Python. A request comes on standard input. Its reply goes into a file, and
# a marker on standard output says so: R has no portable way to write bytes to a pipe.

PART_BYTES <- 2^24 # a confined worker may not write a file of any size it likes

# Connections are opened afresh each time, since closeAllConnections() is common in homework.
receive <- function() {
  input <- real_file("stdin", "rb")
  on.exit(close(input))
  tryCatch(unserialize(input), error = function(e) NULL)
}

send_part <- function(bytes, path, marker) {
  output <- real_file(path, "wb")
  writeBin(bytes, output)
  close(output)
  while (sink.number() > 0) sink()
  cat(marker, file = stdout())
  flush(stdout())
}

send <- function(reply, path, marker) {
  bytes <- serialize(reply, NULL, version = 2)
  if (length(bytes) > PART_BYTES) {
    rest <- rawConnection(bytes)
    on.exit(close(rest))
    while (length(bytes <- readBin(rest, "raw", PART_BYTES)) == PART_BYTES) {
      send_part(bytes, path, paste0(marker, "+"))
      receive()
    }
  }
  send_part(bytes, path, paste0(marker, "."))
}

serve <- function() {
  install_stand_ins()
  install_display()
  install_watchers()
  actions <- list(
    prepare = prepare, forbid = forbid, run_statements = run_statements,
    take_function = take_function, draw = draw, start_exploring = start_exploring,
    start_file = start_file, survey_statement = survey_statement, probe = probe,
    count_passes = count_passes
  )
  while (!is.null(request <- receive())) {
    reply <- attempt(do.call(actions[[request$action]], request$arguments))
    unsent <- attempt(send(reply, request$path, request$marker)) # for want of memory, say
    reply <- NULL
    if (!is.null(unsent$failure)) send(unsent, request$path, request$marker)
  }
}
