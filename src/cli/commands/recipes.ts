import type { Command } from 'commander';
import { RECIPES, recipeSpec } from '../../spec/recipes.js';
import { type StoreOptions, withStoreOptions } from '../options.js';
import { formatTable, printJson, printNote, printText } from '../output.js';

export function register(program: Command): void {
  const command = program
    .command('recipes')
    .description('list the built-in recipes, or print one as a spec to edit')
    .argument('[name]', 'the recipe to print');
  withStoreOptions(command).action(async (name: string | undefined, { json }: StoreOptions) => {
    if (name !== undefined)
      return json ? printJson(recipeSpec(name)) : printText(await toYaml(recipeSpec(name)));
    if (json) return printJson(RECIPES);
    const rows = RECIPES.map((recipe) => [
      recipe.name,
      String(recipe.spec.experiments.length),
      recipe.description,
    ]);
    printText(formatTable(['recipe', 'models', 'what it trains'], rows));
    printNote(
      '\nRun one with "fanfold run --recipe NAME", or copy it with "fanfold recipes NAME > spec.yaml".',
    );
  });
}

/** Lists of names and numbers go on one line, as a person would write them. */
async function toYaml(spec: object): Promise<string> {
  const { Document, isScalar, visit } = await import('yaml');
  const document = new Document(spec);
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.every((item) => isScalar(item) && !String(item.value).includes(' '));
    },
  });
  return document.toString({ flowCollectionPadding: false, lineWidth: 0 }).trimEnd();
}
