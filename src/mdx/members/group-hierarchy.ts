import { memberKey } from "../../cube/groups/group.js";
import { defined } from "../../errors.js";
import { ListedHierarchy } from "./listed-hierarchy.js";
import { compareMembers, type Level, type Member } from "./member.js";

/** A group's members are declared, so they need hold no data. */
export class GroupHierarchy extends ListedHierarchy {
  protected override async fetchMembers(level: Level): Promise<Member[]> {
    const { base, members, rare } = defined(this.dimension.group);
    const keys = defined(members)().map(BigInt);
    if (rare !== undefined) {
      const where = [[[{ level: defined(base.levels[0]), key: rare }]]];
      for (const cells of this.source.cells) {
        const found = await this.source.requests.read(cells, {
          where,
          groupBy: [],
          reading: { kind: "sums", columns: [] },
        });
        if (found.length > 0) keys.push(memberKey(defined(level.stored), rare));
      }
    }
    return [...new Set(keys.map((key) => this.holding(level, key)))].sort((a, b) => compareMembers(a, b));
  }
}
