# The shell in which docs_test.go runs the commands of the docs. Except for the tutorial and installing,
# which use no service, the folder begins with a vindima.toml that sends every source to loopback.
# The page of the queue has a PostgreSQL of its own, in PGHOST and the like.

# What is installed goes in the page's folder.
builder=$HOME
if [ "$PAGE" = installing ]; then export HOME=$PWD/home; fi

# prepare gives a page what it takes for granted.
prepare() {
	case $PAGE in
	tutorial)
		cp "$CHECKOUT"/docs/tutorial/* .
		return
		;;
	installing)
		HOME=$builder "$CHECKOUT/.ci/dist" .
		return
		;;
	esac
	ln -s "$DATA"/*.csv "$DATA"/as-saved/*.xls .
	case $PAGE in
	audit | importing | queue | seasonal | sources | tests)
		vindima init gdp-inflation-selic
		vindima import gdp_vintages.csv
		vindima import prices_rates.csv --only ipca,selic_annual
		;;
	esac
	if [ "$PAGE" = audit ]; then # which scores its study many times over
		perl -0pi -e 's/^log_score_benchmark.*//m; s/^# Borges.*//ms' studies/*.toml
	fi
}

# shorten leaves the studies a few origins and short chains. The docs give the results of the full ones.
shorten() {
	perl -0pi -e '
		s/^draws = 50000\nburn = 5000$/draws = 30\nburn = 10\nimpulse_dates = []/mg;
		s/^from = 2005-01-01/from = 2016-01-01\nto = 2019-12-31/m;
		s/^every = "friday"\nfrom = .*/dates = [2015-01-02]/m;
		s/^from = 2016-01-01\n(?=skip)/from = 2017-06-01\nto = 2017-06-30\n/m;
		s/^choose = \[3, 4\]/choose = [4]/m;
		s/^dates = \[2017-08-30, .*/dates = [2018-03-01]/m, s/^\[models.cb_pca\].*//ms;
	' studies/*.toml
}

vindima() {
	if [ "$1" = worker ]; then # which runs until it is stopped, as if on another machine
		"$PROGRAM" "$@" &
		worker=$!
		trap 'kill "$worker"; wait "$worker"' EXIT
		return
	fi
	"$PROGRAM" "$@"
	if [ "$1" = init ] && compgen -G 'studies/*.toml' >/dev/null; then shorten; fi
}

# CI runs the targets that build and test; here they only have to exist.
make() { command make -n -C "$CHECKOUT" "$@" >/dev/null; }
