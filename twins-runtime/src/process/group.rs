//! A command's processes, which all end when their owner does.

use std::io;
use std::process::{Child, Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

pub(super) use platform::{NOT_RUNNABLE, shell};

/// How long to sleep between looks at something that cannot be waited for with a timeout.
pub(super) const POLL: Duration = Duration::from_millis(1);

/// A child and its descendants. Dropping it kills them.
pub(super) struct Group {
    child: Child,
    _guard: platform::Guard,
}

impl Group {
    /// Takes `command`, so that our copies of the child's ends of its pipes are closed.
    pub(super) fn spawn(mut command: Command) -> io::Result<Self> {
        let guard = platform::Guard::over(&mut command)?;
        Ok(Self { child: command.spawn()?, _guard: guard })
    }

    /// How the child exited, if it does within `patience`.
    pub(super) fn exit_status(&mut self, patience: Duration) -> Option<ExitStatus> {
        let since = Instant::now();
        loop {
            match self.child.try_wait() {
                Ok(None) if since.elapsed() < patience => thread::sleep(POLL),
                status => return status.ok().flatten(),
            }
        }
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        platform::kill(&mut self.child);
        let _ = self.child.wait();
    }
}

#[cfg(unix)]
mod platform {
    use std::io;
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Command, Stdio};

    use rustix::process::{Pid, Signal, kill_process_group};

    /// The shell's statuses for a command that it cannot execute, and cannot find.
    pub(in crate::process) const NOT_RUNNABLE: &[i32] = &[126, 127];

    /// Waits for the end of a pipe that only we hold, which comes however we die.
    const WATCHDOG: &str = "trap '' HUP INT QUIT TERM TSTP TTIN TTOU; read -r _; kill -s KILL 0";

    pub(in crate::process) fn shell(line: &str) -> Command {
        let mut command = Command::new("/bin/sh");
        command.args(["-c", line]);
        command
    }

    pub(super) fn kill(child: &mut Child) {
        let _ = child.kill();
    }

    /// The watchdog. It leads the process group, whose id is thus ours until we have reaped it.
    pub(super) struct Guard(Child);

    impl Guard {
        pub(super) fn over(command: &mut Command) -> io::Result<Self> {
            let mut watchdog = shell(WATCHDOG);
            watchdog.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
            let guard = Self(watchdog.process_group(0).spawn()?);
            command.process_group(guard.0.id().cast_signed());
            Ok(guard)
        }
    }

    impl Drop for Guard {
        fn drop(&mut self) {
            let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
            let _ = self.0.wait();
        }
    }
}

#[cfg(windows)]
mod platform {
    use std::io;
    use std::os::windows::process::CommandExt;
    use std::process::{Child, Command};

    /// The status of `cmd` for a command that it cannot find.
    pub(in crate::process) const NOT_RUNNABLE: &[i32] = &[9009];

    pub(in crate::process) fn shell(line: &str) -> Command {
        let mut command = Command::new("cmd");
        command.args(["/S", "/C"]).raw_arg(format!("\"{line}\""));
        command
    }

    pub(super) fn kill(child: &mut Child) {
        let _ =
            Command::new("taskkill").args(["/F", "/T", "/PID", &child.id().to_string()]).output();
        let _ = child.kill();
    }

    /// There is no watchdog. Children share our console, so Ctrl-C reaches them.
    pub(super) struct Guard;

    impl Guard {
        pub(super) fn over(_: &mut Command) -> io::Result<Self> {
            Ok(Self)
        }
    }
}

/// A platform without processes, such as a browser. Starting one fails there with an error.
#[cfg(not(any(unix, windows)))]
mod platform {
    use std::io;
    use std::process::{Child, Command};

    pub(in crate::process) const NOT_RUNNABLE: &[i32] = &[];

    pub(in crate::process) fn shell(line: &str) -> Command {
        Command::new(line)
    }

    pub(super) fn kill(_: &mut Child) {}

    pub(super) struct Guard;

    impl Guard {
        pub(super) fn over(_: &mut Command) -> io::Result<Self> {
            Ok(Self)
        }
    }
}
