// The public surface as text: what each entry point exports, with every type that it reaches.
import { join } from 'node:path';
import { Node, Project, SyntaxKind, ts } from 'ts-morph';
import { entries } from '../../scripts/entries.mjs';
import { ROOT } from '../support/process.ts';

const TYPES = join(ROOT, 'dist/types');
const COMMANDS = ['view', 'query', 'ship', 'spool', 'serve'];

const printer = ts.createPrinter({ removeComments: true });

export const specifierOf = (entry) => (entry === 'index' ? 'logferry' : `logferry/${entry}`);

function statementOf(declaration) {
  const isTopLevel = (node) => Node.isSourceFile(node.getParent());
  return [declaration, ...declaration.getAncestors()].find(isTopLevel);
}

/** The statements of ours that the names in `statement` stand for. */
function namedIn(statement) {
  return statement
    .getDescendantsOfKind(SyntaxKind.Identifier)
    .map((name) => name.getSymbol())
    .flatMap((symbol) => (symbol?.getAliasedSymbol() ?? symbol)?.getDeclarations() ?? [])
    .filter((declaration) => declaration.getSourceFile().getFilePath().startsWith(TYPES))
    .flatMap((declaration) => statementOf(declaration) ?? []);
}

/** Without the file that it is in, so that moving a declaration changes nothing. */
function textOf(statement) {
  return printer
    .printNode(
      ts.EmitHint.Unspecified,
      statement.compilerNode,
      statement.getSourceFile().compilerNode,
    )
    .replace(/^(export )?(declare )?/, '')
    .replace(/import\("\.[^"]*"\)\./g, '')
    .replace(/^ +(#private|private \w.*);\n/gm, '')
    .replace(/^ +/gm, (indent) => indent.slice(indent.length / 2));
}

function describeTypes() {
  const project = new Project({ compilerOptions: { module: ts.ModuleKind.Node16, types: [] } });
  const files = entries.map((entry) => project.addSourceFileAtPath(join(TYPES, `${entry}.d.ts`)));
  const shown = new Set();
  return files.map((file, i) => {
    const exported = file.getExportedDeclarations();
    const reached = new Set([...exported.values()].flat().map(statementOf));
    for (const statement of reached) for (const next of namedIn(statement)) reached.add(next);
    const fresh = [...reached].filter((statement) => !shown.has(statement));
    for (const statement of fresh) shown.add(statement);
    return [
      `## ${specifierOf(entries[i])}`,
      `exports: ${[...exported.keys()].toSorted().join(', ')}`,
      ...fresh.map(textOf).toSorted(),
    ].join('\n\n');
  });
}

async function describeCommand(name) {
  const { command } = await import(`../../src/cli/${name}.ts`);
  return `## logferry ${name}\n\n${command.flags.toSorted().join('\n')}`;
}

export async function describeSurface() {
  const commands = await Promise.all(COMMANDS.map(describeCommand));
  return `${[...describeTypes(), ...commands].join('\n\n')}\n`;
}
