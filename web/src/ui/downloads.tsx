import { useMutation } from "@tanstack/react-query";
import { Download } from "lucide-react";
import { download, type FileType } from "../api/client.js";
import { announceFailure } from "../state/notices.js";
import { Button } from "./controls.js";

interface Props {
  readonly language: "sql" | "mdx";
  readonly statement: string;
  readonly scenario: string | undefined;
}

export function Downloads({ language, statement, scenario }: Props) {
  const { mutate, isPending, variables } = useMutation({
    mutationFn: (type: FileType) =>
      download(language, { statement, scenario }, `wirecube-${scenario ?? "actuals"}`, type),
    onError: announceFailure,
  });
  return (["csv", "xlsx"] as const).map((type) => (
    <Button
      key={type}
      icon={Download}
      aria-label={`Download ${type}`}
      aria-busy={isPending && variables === type}
      onClick={() => mutate(type)}
    >
      {type === "csv" ? "CSV" : type}
    </Button>
  ));
}
