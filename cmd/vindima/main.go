// Vindima keeps every dated release of economic series, re-estimates forecasting
// models on what was known on each date, and publishes the error tables.
package main

import (
	"os"
	"time"

	"github.com/vindima/vindima/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:], time.Now)) }
