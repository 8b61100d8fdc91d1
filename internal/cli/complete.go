package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/vindima/vindima/internal/demo"
	"github.com/vindima/vindima/internal/usage"
	"github.com/vindima/vindima/internal/workspace"
)

// completionCommand stands in for cobra's own, which answers an unknown shell with its help and exit code 0.
func (a *app) completionCommand() *cobra.Command {
	shells := []string{"bash", "zsh", "fish", "powershell"}
	return &cobra.Command{
		Use:   "completion SHELL",
		Short: "Write the completions for bash, zsh, fish or powershell",
		Example: `  source <(vindima completion bash)
  vindima completion fish > ~/.config/fish/completions/vindima.fish`,
		Args: arguments(1, 1), ValidArgs: shells,
		RunE: func(command *cobra.Command, args []string) error {
			switch root := command.Root(); args[0] {
			case "bash":
				return root.GenBashCompletionV2(a.out, true)
			case "zsh":
				return root.GenZshCompletion(a.out)
			case "fish":
				return root.GenFishCompletion(a.out, true)
			case "powershell":
				return root.GenPowerShellCompletionWithDesc(a.out)
			}
			return usage.Errorf("there are no completions for %q; write one of %s", args[0], strings.Join(shells, ", "))
		},
	}
}

// addCompletions has the shell offer what each command's line of usage names.
func (a *app) addCompletions(command *cobra.Command) {
	for _, sub := range command.Commands() {
		a.addCompletions(sub)
	}
	offer := func(flag string, words ...string) {
		if command.Flags().Lookup(flag) != nil || command.PersistentFlags().Lookup(flag) != nil {
			_ = command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)) // each is offered once
		}
	}
	offer("format", string(formatTable), string(formatCSV), string(formatJSON))
	offer("log-format", "text", "json")
	if command.Name() == "demo" {
		offer("only", demo.Studies()...)
	}
	if !command.HasSubCommands() {
		command.ValidArgsFunction = a.completeOperand
	}
}

func (a *app) completeOperand(command *cobra.Command, given []string, begun string) ([]string, cobra.ShellCompDirective) {
	var words []string
	switch operand := operandAt(command.Use, len(given)); {
	case operand == "FILE":
		return nil, cobra.ShellCompDirectiveDefault
	case operand == "DIR":
		return nil, cobra.ShellCompDirectiveFilterDirs
	case command.Name() == "init":
		words = workspace.ReadyMade()
	case operand == "STUDY":
		words, _ = workspace.StudyNames(a.dir) // a shell has no use for an error
	case operand == "SERIES" || operand == "EXPR" || operand == "MODEL":
		_ = a.withSession(command.Context(), func(s session) (err error) {
			if operand != "MODEL" {
				words, err = s.Known(command.Context(), s.snapshot)
				return err
			}
			studies, err := s.Studies(command.Context(), s.snapshot, given[:1])
			if err == nil {
				words = studies[0].ModelNames()
			}
			return err
		})
	}
	return slices.DeleteFunc(words, func(word string) bool {
		return !strings.HasPrefix(word, begun) || slices.Contains(given, word)
	}), cobra.ShellCompDirectiveNoFileComp
}

// operandAt returns the word that stands for an argument in a line such as "export [SERIES...] --output FILE", or "".
func operandAt(use string, position int) string {
	use, _, _ = strings.Cut(use, " --")
	for i, word := range strings.Fields(use)[1:] {
		if i == position || strings.Contains(word, "...") {
			return strings.Trim(word, "[].")
		}
	}
	return ""
}
