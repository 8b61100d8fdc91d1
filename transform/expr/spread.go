package expr

import "strings"

// Unspread returns x if e is business_daily(x), and e if not. sum says that it was business_daily(x, "sum").
func (e *Expr) Unspread() (x *Expr, sum bool) {
	if e.name != "" || !strings.HasPrefix(e.text, "business_daily(") {
		return e, false
	}
	return e.args[0], e.text != "business_daily("+e.args[0].text+")"
}
