"""The system calls that a worker may make. Any other fails as if the kernel lacked it."""

# Landlock decides which paths these may reach.
_FILES = """
    access chdir close close_range copy_file_range creat dup dup2 dup3 faccessat faccessat2
    fadvise64 fchdir fdatasync flock fstat fstatfs fsync ftruncate getcwd getdents getdents64 link
    linkat lseek lstat mkdir mkdirat newfstatat pread64 preadv preadv2 pwrite64 pwritev pwritev2
    read readlink readlinkat readv rename renameat renameat2 rmdir sendfile stat statfs statx
    symlink symlinkat umask unlink unlinkat write writev
"""
_MEMORY = "brk get_mempolicy madvise mbind membarrier mincore mprotect mremap msync munmap"
_WAITING = """
    alarm clock_getres clock_gettime clock_nanosleep epoll_create epoll_create1 epoll_ctl
    epoll_pwait epoll_pwait2 epoll_wait eventfd eventfd2 futex getitimer gettimeofday nanosleep
    pause poll ppoll pselect6 restart_syscall sched_yield select setitimer time times wait4 waitid
"""
# With no way to make or connect a socket, these reach only the worker's own pairs.
_PIPES = """
    getpeername getsockname getsockopt pipe pipe2 recvfrom recvmsg sendmsg sendto shutdown
"""
_ITSELF = """
    arch_prctl capget execve exit exit_group getcpu getegid geteuid getgid getgroups getpgid
    getpgrp getpid getppid getpriority getrandom getresgid getresuid getrlimit getrusage getsid
    gettid getuid rseq rt_sigaction rt_sigpending rt_sigprocmask rt_sigreturn rt_sigsuspend
    rt_sigtimedwait sched_get_priority_max sched_get_priority_min sched_getaffinity sched_getparam
    sched_getscheduler set_robust_list set_tid_address setrlimit sigaltstack sysinfo uname
"""
ALLOWED = f"{_FILES} {_MEMORY} {_WAITING} {_PIPES} {_ITSELF}".split()

# These would fail anyway. They are named so that the error says "Operation not permitted".
_REFUSED = """
    bind chmod chown connect fchmod fchmodat fchown fchownat lchown listen memfd_create ptrace
    setpgid setpriority setsid setxattr socket truncate unshare utime utimensat utimes
"""
REFUSED = _REFUSED.split()

# In each of these, the first argument names the process or thread that gets the signal.
SIGNALLING = ("kill", "tkill", "tgkill")
