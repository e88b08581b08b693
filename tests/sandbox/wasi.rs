//! What wasi-libc finds when a module has been granted nothing.

use crate::support::Scratch;
use crate::{TOGGLE, c_part};

fn with_part(code: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.c_module("part.wasm", &c_part(code));
    scratch
}

#[test]
fn prints_go_to_the_log_by_line() {
    let scratch = with_part(
        r#"ON_EVENT {
            if (!(event->causes & X16_CAUSE_START)) return;
            printf("one %.2f", 1.5), printf(" line\n\033[2J\n"), fprintf(stderr, "two\n"), printf("unfinished");
        }"#,
    );
    let outcome = scratch.toggle("./part.wasm").expect_survived("unfinished");
    let log: Vec<_> = outcome.stderr.lines().filter_map(|line| line.split(" (cycle").next()).collect();
    assert_eq!(
        log,
        ["one 1.50 line", " [2J", "two", "unfinished"].map(|text| format!("x16port: part: {text}"))
    );
}

#[test]
fn nothing_of_the_host_shows_and_runs_repeat() {
    let scratch = with_part(
        r#"extern char **environ;
        ON_EVENT {
            struct timespec now;
            unsigned long long noise[2];
            if (event->causes & X16_CAUSE_START) answer->wake = 12345;
            if (!(event->causes & X16_CAUSE_WAKE)) return;
            clock_gettime(CLOCK_REALTIME, &now);
            getentropy(noise, 8), getentropy(noise + 1, 8);
            printf("time %lld.%09ld, variables %d, input %d, unlink %d, fresh %d, noise %llx\n", (long long)now.tv_sec,
                   now.tv_nsec, *environ != NULL, getchar(), unlink("bare.bin") && errno == ENOSYS,
                   noise[0] != noise[1], noise[0]);
        }"#,
    );
    let facts = "time 0.000012345, variables 0, input -1, unlink 1, fresh 1, noise ";
    let [first, second] = [(); 2].map(|()| scratch.toggle("./part.wasm").expect_survived(facts).stderr);
    assert_eq!(first, second);
}

#[test]
fn exit_ends_only_the_module() {
    with_part("ON_EVENT { exit(3); }").toggle("./part.wasm").expect_survived("it called exit(3)");
}

#[test]
fn the_stream_leads_nowhere_until_it_is_granted() {
    let scratch = with_part(
        r#"ON_EVENT {
            x16_line_format_t format = {sizeof format, 9600, 8, 0, 1, 0};
            host->line_format(host, &format);
            if (event->causes & X16_CAUSE_START && format.baud == 9600) host->send(host, '>');
            for (int byte; (byte = host->receive(host)) >= 0;) host->send(host, byte ^ ' ');
        }"#,
    );
    scratch.write("typed", "abc");
    scratch.bare_rom("toggle.bin", TOGGLE);
    let run = |part: &str| {
        let command = format!("exec \"$0\" -headless -rom toggle.bin -user-peripheral {part} < typed");
        scratch.tool("sh", &["-c", &command, crate::support::X16PORT])
    };
    assert_eq!(run("./part.wasm"), "end");
    assert_eq!(run("./part.wasm,in=typed"), "end");
    assert_eq!(run("./part.wasm,io=stdio"), ">ABCend");
    assert_eq!((run("./part.wasm,out=sent"), scratch.text("sent")), ("end".into(), ">".into()));
    assert_eq!((run("./part.wasm,in=typed,out=sent"), scratch.text("sent")), ("end".into(), ">ABC".into()));
}

#[test]
fn a_failed_init_gives_its_reason() {
    let scratch = Scratch::new();
    let source = crate::device("delay_gate.c").replace("if (!gate)", "args->set_error(\"no fuse\");");
    scratch.c_module("part.wasm", &source);
    scratch.toggle("./part.wasm").expect_survived("init failed: no fuse");
}

#[test]
fn a_version_1_source_is_told_what_it_lacks() {
    let scratch = Scratch::new();
    scratch.c_module("part.wasm", "int x16_user_port_init(void *args, void *port) { return 0; }");
    scratch.toggle("./part.wasm").expect_survived("a module speaks ABI version 2, so use X16_DESCRIBE");
}
