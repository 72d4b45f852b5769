//! Puts off Ctrl-C and SIGTERM for as long as it takes to make the records safe.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use mic_sim::Interrupt;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// While one exists, a signal raises its token and does not end the program.
pub struct Signals(&'static Flags);

struct Flags {
    /// The signal that has come, or 0.
    received: Arc<AtomicUsize>,
    raised: Arc<AtomicBool>,
    /// A handler cannot be removed, so this gives the signals their usual effect again.
    fatal: Arc<AtomicBool>,
}

impl Signals {
    pub fn defer() -> io::Result<Self> {
        static FLAGS: OnceLock<io::Result<Flags>> = OnceLock::new();
        let flags = FLAGS.get_or_init(Flags::register).as_ref().map_err(io::Error::kind)?;
        flags.fatal.store(false, SeqCst);
        Ok(Self(flags))
    }

    pub fn token(&self) -> Interrupt {
        Interrupt::from(self.0.raised.clone())
    }

    /// Ends the program as the pending signal would have, which also stops a calling script.
    pub fn obey(&self) -> ! {
        let _ =
            signal_hook::low_level::emulate_default_handler(self.0.received.load(SeqCst) as i32);
        std::process::exit(1)
    }
}

impl Drop for Signals {
    fn drop(&mut self) {
        self.0.fatal.store(true, SeqCst);
        if self.0.raised.load(SeqCst) {
            self.obey();
        }
    }
}

impl Flags {
    fn register() -> io::Result<Self> {
        let flags =
            Self { received: Arc::default(), raised: Arc::default(), fatal: Arc::default() };
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, Arc::clone(&flags.fatal))?;
            flag::register_usize(signal, Arc::clone(&flags.received), signal as usize)?;
            flag::register(signal, Arc::clone(&flags.raised))?;
        }
        // With a handler, a file past its size limit is an error to report, like a full disk.
        #[cfg(unix)]
        flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
        Ok(flags)
    }
}
