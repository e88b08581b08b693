//! An Xvfb with x16port's window on it.

use std::io::Cursor;
use std::process::Command;

use crate::support::{Outcome, Running, Scratch, X16PORT, wait_until};

const WIDTH: usize = 1600;
const HEIGHT: usize = 1200;

/// Rows of `0x00RRGGBB`.
pub type Picture = Vec<Vec<u32>>;

pub struct Desktop {
    pub scratch: Scratch,
    server: Running,
    display: String,
}

impl Desktop {
    pub fn new() -> Self {
        let scratch = Scratch::new();
        // On a loaded machine a key can stay down for long, and it must not repeat.
        let flags = "-displayfd 1 -nolisten tcp -noreset -nocursor -ardelay 60000 -fbdir . -screen 0";
        let server = Running::start(
            scratch.command("Xvfb").args(flags.split(' ')).arg(format!("{WIDTH}x{HEIGHT}x24")),
        );
        let display = format!(":{}", server.await_stdout("\n").trim());
        Self { scratch, server, display }
    }

    /// Starts x16port, and gives its window the top left corner and the keyboard.
    pub fn open(&self, arguments: &[&str]) -> Window<'_> {
        let mut command = self.command(X16PORT);
        // OpenGL in software is slow, and need not be installed.
        command.env("SDL_RENDER_DRIVER", "software").env("SDL_FRAMEBUFFER_ACCELERATION", "0");
        let running = Running::start(command.arg("-log").args(arguments));
        running.await_stderr("the window is on x11");
        let id = self.xdotool("search --sync --onlyvisible --name ^x16port").trim().to_owned();
        self.xdotool(&format!("windowmove {id} 0 0 windowfocus --sync {id}"));
        Window { desktop: self, running, id }
    }

    pub fn xdotool(&self, script: &str) -> String {
        Running::start(self.command("xdotool").args(script.split(' ')))
            .finish()
            .expect_status(0)
            .stdout_text()
    }

    /// Holds `text` in the clipboard for as long as the result lives.
    pub fn copy(&self, text: &str) -> Running {
        let owner = self.neighbour(&["copy", text]);
        owner.await_stdout("copied");
        owner
    }

    /// The screen of a headless run of three emulated seconds.
    pub fn headless_picture(&self, arguments: &[&str], stdin: &str) -> Picture {
        let flags = ["-warp", "-max-cycles", "24_000_000", "-screenshot", "wanted.png"];
        self.scratch.write("stdin", stdin);
        let shell = ["-c", "exec \"$@\" <stdin", "sh", X16PORT, "-headless"];
        Running::start(self.scratch.command("sh").args(shell).args(flags).args(arguments))
            .finish()
            .expect_status(124);
        self.read_png("wanted.png")
    }

    pub fn read_png(&self, name: &str) -> Picture {
        let mut reader = png::Decoder::new(Cursor::new(self.scratch.read(name))).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let line = reader.next_frame(&mut bytes).unwrap().line_size;
        let pixel = |rgb: &[u8]| u32::from_be_bytes([0, rgb[0], rgb[1], rgb[2]]);
        bytes.chunks(line).map(|row| row.chunks(3).map(pixel).collect()).collect()
    }

    /// A part of the server's frame buffer, which is the end of its XWD file.
    pub fn grab(&self, [x, y, width, height]: [usize; 4]) -> Picture {
        let file = self.scratch.read("Xvfb_screen0");
        let pixels = file[file.len() - 4 * WIDTH * HEIGHT..].as_chunks::<4>().0;
        let colour = |bytes: &[u8; 4]| u32::from_ne_bytes(*bytes) & 0xFF_FFFF;
        pixels
            .chunks(WIDTH)
            .skip(y)
            .take(height)
            .map(|row| row[x..][..width].iter().map(colour).collect())
            .collect()
    }

    #[track_caller]
    pub fn await_picture(&self, x: usize, y: usize, wanted: &Picture) {
        let came = wait_until(|| self.grab([x, y, wanted[0].len(), wanted.len()]) == *wanted);
        assert!(came, "the window never showed the picture");
    }

    fn command(&self, program: &str) -> Command {
        let mut command = self.scratch.command(program);
        command.env("DISPLAY", &self.display).env_remove("WAYLAND_DISPLAY").env_remove("SDL_VIDEODRIVER");
        command.env("XMODIFIERS", "@im=none");
        command
    }

    fn neighbour(&self, arguments: &[&str]) -> Running {
        if !self.scratch.path("neighbour").exists() {
            self.scratch.write("neighbour.c", include_str!("neighbour.c"));
            self.scratch.tool("cc", &["-Wall", "-Werror", "neighbour.c", "-o", "neighbour", "-lX11"]);
        }
        Running::start(self.command(self.scratch.path("neighbour").to_str().unwrap()).args(arguments))
    }
}

impl Drop for Desktop {
    /// Asked nicely, the server takes its socket away.
    fn drop(&mut self) {
        self.server.signal("TERM");
        self.server.finish();
    }
}

pub struct Window<'a> {
    desktop: &'a Desktop,
    pub running: Running,
    pub id: String,
}

impl Window<'_> {
    #[track_caller]
    pub fn await_title(&self, text: &str) {
        let title = || self.desktop.xdotool(&format!("getwindowname {}", self.id));
        assert!(wait_until(|| title().contains(text)), "no {text:?} came in {:?}", title());
    }

    #[track_caller]
    pub fn await_size(&self, size: &str) {
        let geometry = || self.desktop.xdotool(&format!("getwindowgeometry {}", self.id));
        assert!(wait_until(|| geometry().contains(size)), "no {size} came in {:?}", geometry());
    }

    /// Presses the close button, which must be a normal end.
    #[track_caller]
    pub fn close(mut self) -> Outcome {
        self.desktop.neighbour(&["close", &self.id]).finish().expect_status(0);
        self.running.finish().expect_status(0)
    }
}
