//! A progress bar, on a terminal, for a run that takes long enough to need one.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

const DELAY: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(100);

/// Runs `work`, which adds one to the counter for each of `total` things, such as "files".
pub fn showing<T>(total: usize, things: &str, work: impl FnOnce(&AtomicU64) -> T) -> T {
    let done = &AtomicU64::new(0);
    if !io::stderr().is_terminal() {
        return work(done);
    }
    thread::scope(|scope| {
        let (_running, finished) = mpsc::channel();
        // Without a thread there is no bar, which is no reason to stop.
        let _ = thread::Builder::new()
            .spawn_scoped(scope, move || draw(total, things, done, &finished));
        work(done)
    })
}

fn draw(total: usize, things: &str, done: &AtomicU64, finished: &Receiver<()>) {
    let runs_on_after = |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if !runs_on_after(DELAY) {
        return;
    }
    let style = ProgressStyle::with_template("Checking {bar:30} {pos}/{len} {msg}");
    let bar = ProgressBar::new(total as u64).with_style(style.expect("the template is valid"));
    bar.set_message(things.to_owned());
    loop {
        bar.set_position(done.load(Ordering::Relaxed));
        bar.tick();
        if !runs_on_after(REFRESH) {
            return bar.finish_and_clear();
        }
    }
}
