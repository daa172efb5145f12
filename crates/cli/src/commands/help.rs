//! `clp --help`, with the commands by task, and `clp completions`.

use anyhow::Result;
use clap::{Args, Command};
use clap_complete::Shell;

use crate::output::say;

/// Each task and its commands. Clap has no headings for commands.
const TASKS: [(&str, &[&str]); 7] = [
    ("Try it", &["demo", "node", "gas"]),
    ("Design a pool", &["design", "ui", "inspect", "plot", "backtest", "fit"]),
    ("Launch it", &["deploy", "verify", "explorer", "deploy-balancer", "deploy-math"]),
    (
        "Look after it",
        &["status", "keepalive", "cache", "pause", "unpause", "set-fee", "set-cap", "set-role"],
    ),
    ("Hold shares", &["pools", "join", "position", "exit", "redeem"]),
    ("Quote and trade", &["quote", "swap", "arb", "trade", "cfmm", "market"]),
    ("Set up", &["completions"]),
];

/// The command, with a help that lists the first sentence on each of its commands under a task.
pub fn grouped(command: Command) -> Command {
    let style = *command.get_styles().get_header();
    let mut list = String::new();
    for (task, names) in TASKS {
        list += &format!("{style}{task}:{style:#}\n");
        for name in names {
            let about = command.find_subcommand(name).and_then(Command::get_about).map(ToString::to_string);
            list += &format!(
                "  {name:<17}{}\n",
                about.unwrap_or_default().split(". ").next().unwrap_or_default()
            );
        }
        list += "\n";
    }
    command.help_template(format!(
        "{{about-with-newline}}\n{{usage-heading}} {{usage}}\n\n{list}{style}Options:{style:#}\n{{options}}\n\n`clp COMMAND --help` has a command's options and an example."
    ))
}

/// Print the script that completes commands and options in a shell
#[derive(Args)]
#[command(
    after_help = "Examples:\n  source <(clp completions bash)\n  clp completions fish > ~/.config/fish/completions/clp.fish"
)]
pub struct Completions {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut command: Command) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "clp", &mut script);
        say(String::from_utf8(script)?.trim_end())
    }
}
