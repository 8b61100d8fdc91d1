package locale

var portuguese = map[string]string{}
