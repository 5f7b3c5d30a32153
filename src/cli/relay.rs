//! Writing a file on a thread of its own. Packing a proof takes several times as long as making
//! it, and so fills the moments in which the solver has work for one core only.

use std::io::{self, Write};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread;

/// The work waits once the file is so many writes behind. The solver makes them 64 KiB each.
const MOST_WAITING: usize = 128;

struct Relay(SyncSender<Vec<u8>>);

impl Write for Relay {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.0.send(bytes.to_vec()) {
            Ok(()) => Ok(bytes.len()),
            Err(_) => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Runs `work`, and returns once the `file` has all that it wrote. The file must keep its own
/// failures, as an `OutputFile` does.
pub(super) fn relayed<R>(
    file: &mut (impl Write + Send),
    mut work: impl FnMut(&mut dyn Write) -> R,
) -> R {
    let result = thread::scope(|scope| {
        let (sender, writes) = sync_channel::<Vec<u8>>(MOST_WAITING);
        let write_all = || {
            writes
                .into_iter()
                .try_for_each(|bytes| file.write_all(&bytes))
        };
        thread::Builder::new().spawn_scoped(scope, write_all).ok()?;
        Some(work(&mut Relay(sender)))
    });
    // With no thread to be had, the work writes for itself.
    result.unwrap_or_else(|| work(file))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_file_has_every_write_in_order_when_the_work_returns() {
        let lines = || (0..10 * MOST_WAITING).map(|number| format!("{number}\n"));
        let mut file = Vec::new();
        let written = relayed(&mut file, |relay| {
            lines().try_for_each(|line| relay.write_all(line.as_bytes()))
        });
        written.unwrap();
        assert_eq!(file, String::from_iter(lines()).into_bytes());
    }
}
