// Preloaded, it makes a child's pipes pass for a terminal, since Node has no portable way to open a real one.
for (const stream of [process.stdin, process.stdout, process.stderr]) stream.isTTY = true;
process.stdout.columns = 60;
