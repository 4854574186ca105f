import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { suggestName } from "../../protocol/names.ts";
import { boot } from "../boot.ts";
import { t } from "../i18n/language.ts";
import { Field } from "../ui/fields.tsx";

export function NameField({ name }: { name?: string }): VNode {
  const suggested = useMemo(suggestName, []);
  return (
    <Field
      label={t.yourName}
      name="name"
      dir="auto"
      defaultValue={name ?? suggested}
      maxLength={boot.maxNameLength}
      onFocus={(event) => event.currentTarget.select()}
    />
  );
}
